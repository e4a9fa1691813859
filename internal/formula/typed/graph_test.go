package typed

import (
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/scalar"
)

func TestNodesAreLoweredOnDemandAndOnce(t *testing.T) {
	g, lowerings := NewGraph(flow.NewGraph(flow.DefaultLimits, nil)), 0
	g.At = fault.Whole(1)
	double := g.Zip("double", flow.Shape{}, func(x []scalar.Entry) scalar.Entry {
		if lowerings++; g.At != fault.Whole(1) {
			t.Errorf("a refusal would point at %v", g.At)
		}
		return x[0].Add(x[0])
	}, g.Number(3))
	g.At = fault.Whole(2)
	pair := g.Join([]int{2}, double, double)
	if lowerings != 0 {
		t.Error("a node was lowered as it was made")
	}
	if got := g.Data(pair); !slices.Equal(got, []float64{6, 6}) || lowerings != 1 || g.At != fault.Whole(2) {
		t.Errorf("got %v after %d lowerings, at %v", got, lowerings, g.At)
	}
}

func TestAnEntryOfAChangingValueMayBeFixed(t *testing.T) {
	g := NewGraph(flow.NewGraph(flow.DefaultLimits, nil))
	pair := g.Join([]int{2}, g.Input("time", g.Time.Region(0, flow.Shape{})), g.Number(5))
	for i, want := range []bool{false, true} {
		if got := g.IsFixed(g.Arrange(nil, lower.Runs{}.Take(0, i, 1, 1), pair)); got != want {
			t.Errorf("entry %d: fixed is %v", i, got)
		}
	}
}
