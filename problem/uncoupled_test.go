package problem_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/cartan/cartan/problem"
)

// A rate that reads no neighbour is a stencil without a halo, which the choice of tiles must allow for at every size.
func TestUncoupledGridsOfEverySize(t *testing.T) {
	for sites := 256; sites <= 1<<16; sites *= 2 {
		p, err := problem.Parse("decay.toml", fmt.Appendf(nil, `time = [0, 1]
define.mean = "average(m[0])"
state.m = { space = "euclidean", grid = [%d], initial = [1, 2, 3], rate = "-m" }
output = { times = [1], save = ["mean"] }`, sites*3/4))
		if err != nil {
			t.Fatal(err)
		}
		r, err := p.Run(t.Context(), problem.Options{Threads: 2})
		if err != nil {
			t.Fatal(err)
		}
		if mean, err := r.Values("mean"); err != nil || math.Abs(mean.Data[0]-1/math.E) > 1e-8 {
			t.Errorf("%d sites give %v, %v", sites*3/4, mean, err)
		}
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	}
}
