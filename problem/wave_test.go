package problem_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/problem"
)

const block = `time = [0, 0.02]
[state.m]
space = "sphere"
grid = [101, 47, 45]
periodic = [true, false, true]
initial = "normalize([1, sin(site[0] + site[1]), cos(site[2])])"
rate = "cross(m, laplacian(m, 1) + [u, sin(t), 0])"
[state.u]
space = "euclidean"
grid = [101, 47, 45]
initial = "site[1] / 47"
rate = "shift(m[0], -1, 0) - u"
[output]
times = [0.02]
`

// An average keeps a rate out of the tiles, and the one here changes no value.
func TestWideStencilsKeepTheirBitsInTiles(t *testing.T) {
	for _, settings := range []string{"solver.method=heun;solver.step=0.01", "solver.method=bs3;solver.tolerance=1e-3;solver.max_step=1"} {
		whole := mustSolve(t, block, settings+";state.u.rate=shift(m[0], -1, 0) - where(average(u) < 9, u, 0)")
		for _, threads := range []int{1, 3} {
			tiled, err := solve(t, block, settings, problem.Options{Threads: threads})
			if err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(values(t, tiled, "m").Data, values(t, whole, "m").Data) {
				t.Errorf("%s: tiles on %d threads change the result", settings, threads)
			}
		}
		m, err := model.Compile(model.Source{Raw: []byte(block), Settings: strings.Split(settings, ";")})
		if err != nil {
			t.Fatal(err)
		}
		if r, err := drive.NewRunner(m.Job(), nil); err != nil || r.Path() != "tiles" {
			t.Errorf("%s takes no tiles: %v", settings, err)
		}
	}
}
