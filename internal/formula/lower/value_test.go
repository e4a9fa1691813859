package lower

import (
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/scalar"
)

func newBuilder() Builder { return Builder{flow.NewGraph(flow.DefaultLimits, nil)} }

func (b Builder) state(n int) *Value { return b.Read(b.State.Region(0, flow.Shape{Dims: []int{n}})) }

func TestRunsThatContinueAreJoined(t *testing.T) {
	got := Runs{}.Take(0, 0, 1, 1).Take(0, 3, 1, 1).Take(0, 6, 3, 2).Take(Zeros, 0, 1, 2).Take(1, 0, 1, 0).Take(Zeros, 0, 1, 1).Take(0, 12, 3, 2)
	if want := (Runs{{0, 0, 3, 4}, {Zeros, 0, 1, 3}, {0, 12, 3, 2}}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestALongValueIsAFewSegments(t *testing.T) {
	b := newBuilder()
	y := b.state(1000)
	rolled := b.Arrange(y.Shape, Runs{}.Take(0, 700, 1, 300).Take(0, 0, 1, 700), y)
	sum := b.Zip(y.Shape, func(x []entry) entry { return x[0].Add(x[1]) }, y, rolled)
	from := func(i, j int) expr { return b.InEachLane(b.State, i).Add(b.InEachLane(b.State, j)) }
	if got, want := b.Stores(sum, 0), []flow.Store{flow.NewStore(0, 300, from(0, 700)), flow.NewStore(300, 700, from(300, 0))}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestADeepValueGoesIntoABuffer(t *testing.T) {
	b := newBuilder()
	v := b.state(1)
	for range 3 * deepExpression {
		if v = b.Zip(v.Shape, func(x []entry) entry { return scalar.Real(x[0].Re.Sin()) }, v); b.Depth(v.Only().Re) > deepExpression {
			t.Fatalf("the depth is %d", b.Depth(v.Only().Re))
		}
	}
	if b.ClassOf(v) != flow.OnState {
		t.Errorf("the class is %b", b.ClassOf(v))
	}
}

func TestNeighboursOnARing(t *testing.T) {
	b := newBuilder()
	b.Grid = flow.Grid{Counts: []int{10}, Periodic: []bool{true}, Sites: 10}
	u := scalar.Real(b.InEachLane(b.State, 0))
	for k, want := range map[int]int{1: 1, 9: -1, -13: -3, 10: 0} {
		if got := b.ViewOf(b.Neighbour(k, 0)(u, u).Re).Shift; got != want {
			t.Errorf("%d sites on reads a shift of %d, want %d", k, got, want)
		}
	}
}
