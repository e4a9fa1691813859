package diff

import (
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/formula/typed"
)

// asIs suits rules that return the right shapes.
type asIs struct{}

func (asIs) FitTangent(d, _ *node) *node      { return d }
func (asIs) FitCotangent(d, _, _ *node) *node { return d }

func TestSweepsOfSeveralInputsAndOutputs(t *testing.T) {
	g := typed.NewGraph(flow.NewGraph(flow.DefaultLimits, nil))
	vector := func(data ...float64) *node { return g.Constant(flow.Shape{Dims: []int{len(data)}}, data...) }
	x, y := vector(0, 0), vector(0, 0, 0)
	picked := g.Arrange([]int{3}, lower.Runs{}.Take(0, 1, -1, 2).Take(0, 1, 1, 1), x) // x[[1, 0, 1]]
	p := Trace(g, asIs{}, []*node{x, y}, []*node{g.Add(picked, y), g.Freeze(x), y})
	if got := g.Data(g.Join([]int{8}, p.Forward(vector(1, 2), vector(10, 20, 30))...)); !slices.Equal(got, []float64{12, 21, 32, 0, 0, 10, 20, 30}) {
		t.Errorf("J·v is %v", got)
	}
	if got := g.Data(g.Join([]int{5}, p.Reverse(vector(1, 2, 4), vector(8, 8), vector(10, 20, 30))...)); !slices.Equal(got, []float64{2, 5, 11, 22, 34}) {
		t.Errorf("Jᵀ·v is %v", got)
	}
}

func TestANodeWithoutARuleIsRefusedOnlyOnThePath(t *testing.T) {
	g := typed.NewGraph(flow.NewGraph(flow.DefaultLimits, nil))
	x, y := g.Number(1), g.Number(2)
	f := g.Add(g.Zip("mystery", x.Shape, func(e []scalar.Entry) scalar.Entry { return e[0] }, x), y)
	trace := func(input *node) (err error) {
		defer fault.Catch(&err)
		Trace(g, asIs{}, []*node{input}, []*node{f})
		return nil
	}
	if err := trace(x); err == nil || !strings.Contains(err.Error(), "mystery is not implemented") {
		t.Errorf("through the node: %v", err)
	}
	if err := trace(y); err != nil {
		t.Errorf("beside the node: %v", err)
	}
}
