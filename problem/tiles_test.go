package problem_test

import (
	"slices"
	"testing"
)

// A step with a row within it is taken on the whole grid, and any other in tiles.
func TestOutputTimesLeaveTheBitsOfTwoLargeGriddedStates(t *testing.T) {
	const magnet = `time = [0, 0.3]
[state.u]
space = "euclidean"
grid = [3001, 7]
periodic = [true, false]
initial = "sin(site[0] + site[1])"
rate = "laplacian(u, 2) + m[2] * cos(t)"
[state.m]
space = "sphere"
grid = [3001, 7]
periodic = [true, false]
initial = "normalize(randn(1, 3))"
rate = "cross(m, shift(m, 1, 0) + shift(m, -1, 1) + [u, 0, 0])"
`
	for _, solver := range []string{"solver.method=rk4;solver.step=0.15", "solver.method=bs3;solver.tolerance=0.1;solver.max_step=1", "solver.tolerance=1e-3;solver.max_step=1"} {
		tiled := mustSolve(t, magnet, solver+";output.times=[0.3]")
		whole := mustSolve(t, magnet, solver+";output.times=[0.001, 0.1, 0.2, 0.29, 0.3]")
		for _, name := range []string{"u", "m"} {
			got, rows := values(t, tiled, name).Data, values(t, whole, name).Data
			if !slices.Equal(got, rows[4*len(got):]) {
				t.Errorf("%s: %s differs at the end", solver, name)
			}
		}
	}
}
