package drive_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/internal/solver/methods"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/space"
)

// A reflection and an indefinite matrix are fixed points of a projection, or close to it.
func TestSweepsAndGridsRefuseTheStartsThatASingleRunDoes(t *testing.T) {
	start := []float64{1, 0, 0, 0, 1, 0, 0, 0, -1}
	for _, s := range []space.Space{space.SO(3), space.SPD(3), space.SL(3)} {
		for _, way := range []struct {
			members, sites int
			projection     bool
		}{{1, 1, false}, {2, 1, false}, {2, 1, true}, {1, 3, false}, {1, 3, true}} {
			job := &drive.Job{
				States: []drive.State{{Name: "x", Space: space.Grid(s, way.sites)}}, Span: [2]float64{0, 1},
				Method: methods.Default(), Terms: space.Exact, Projection: way.projection, Members: way.members, Lanes: way.members > 1,
				NewSystem: func(int, int) (*drive.System, error) {
					load := func(_, _ int, m *drive.Member) error {
						for c, x := range start {
							copy(m.Start[c*way.sites:], slices.Repeat([]float64{x}, way.sites))
						}
						return nil
					}
					return &drive.System{Load: load, Equation: equation.Equation{Rate: func(dst, _, _ []float64, _, _ int) { clear(dst) }}}, nil
				},
			}
			r, err := drive.NewRunner(job, &transcript{})
			if err != nil {
				t.Fatal(err)
			}
			if failure := r.Check(0); failure == nil || !errors.Is(failure, outcome.ErrBadStart) {
				t.Errorf("%v, %+v: got %v", s, way, failure)
			}
		}
	}
}
