package machine

import (
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/plan"
	"github.com/cartan/cartan/internal/kernel"
)

func planOf(g *flow.Graph, size int, stores ...flow.Store) *plan.Program {
	return plan.New(g, &flow.Buffer{Kind: flow.Stored, Size: size, Stores: stores}, true)
}

func TestEachLaneKeepsItsMember(t *testing.T) {
	g, m := flow.NewGraph(flow.DefaultLimits, Evaluate), New(3, 1, 1)
	a := g.Scalar(g.Parameters, 0)
	block := m.Bind(planOf(g, 1, flow.NewStore(0, 0, a.Mul(a).Add(g.Scalar(g.State, 0)))))
	for lane, a := range []float64{2, 3, 4} {
		m.Load(lane, []float64{a})
	}
	dst := []float64{-1, -1, -1}
	if block(dst, nil, []float64{100, 200, 300}, 1, 3); !slices.Equal(dst, []float64{-1, 209, 316}) {
		t.Errorf("got %v", dst)
	}
}

func TestEvaluateSumsAConstant(t *testing.T) {
	const n = 3*lanesPerTask + 5
	g := flow.NewGraph(flow.DefaultLimits, Evaluate)
	if got := g.Fill(flow.Summed, 1, []flow.Store{flow.NewStore(0, n, g.Lane())}).Data[0]; got != n*(n-1)/2 {
		t.Errorf("got %v", got)
	}
}

// The passes of a combination are the rates' own steps, those that are added, and one that adds the dots up.
func TestCombinedAddsAPassOnlyWhereLanesShareTheState(t *testing.T) {
	const n = 10_000
	g := flow.NewGraph(flow.DefaultLimits, Evaluate)
	y := g.InEachLane(g.State, 0)
	total := g.Scalar(g.Fill(flow.Summed, 1, []flow.Store{flow.NewStore(0, n, y.Mul(y))}), 0)
	for rate, want := range map[kernel.Expr]int{y.Mul(total): 0, y.Mul(g.Scalar(g.State, 0)): 1} {
		rates := planOf(g, n, flow.NewStore(0, n, rate))
		c := &combination{runner: *New(1, 1, 0).runner(rates), given: make([][]float64, 4)}
		if c.surround(rates); len(c.running)-len(rates.Running)-1 != want {
			t.Errorf("%d passes for %d steps, want %d added", len(c.running), len(rates.Running), want)
		}
	}
}
