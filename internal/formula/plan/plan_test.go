package plan

import (
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/formula/flow"
)

const lanes = 1000

func newGraph() *flow.Graph { return flow.NewGraph(flow.DefaultLimits, nil) }

func planOf(g *flow.Graph, hot bool, stores ...flow.Store) *Program {
	return New(g, &flow.Buffer{Kind: flow.Stored, Size: lanes * len(stores), Stores: stores}, hot)
}

func TestWhatDependsOnTheMemberLeavesAHotProgram(t *testing.T) {
	g := newGraph()
	rate := flow.NewStore(0, 0, g.Scalar(g.Parameters, 0).Exp().Mul(g.Scalar(g.State, 0)))
	for hot, want := range map[bool]int{false: 0, true: 1} {
		if p := planOf(g, hot, rate); len(p.Loading) != want || len(p.Running) != 1 || !p.Wide || p.Timed {
			t.Errorf("hot %v: %+v", hot, p)
		}
	}
}

func TestABufferIsFilledOnceBeforeItsReaders(t *testing.T) {
	g := newGraph()
	y := g.InEachLane(g.State, 0)
	total := g.Scalar(g.Fill(flow.Summed, 1, []flow.Store{flow.NewStore(0, lanes, y)}), 0)
	p := planOf(g, true, flow.NewStore(0, lanes, y.Mul(total)), flow.NewStore(lanes, lanes, total))
	if len(p.Running) != 2 || p.Running[0].(*Stream).Kind != flow.Summed || p.Wide || !ReadsState(p.Running[0]) {
		t.Errorf("got %+v", p)
	}
	if steps := p.Combined(3); p.Local || len(steps) != 2 || len(steps[1].(*Stream).Totals) != 4 {
		t.Errorf("local is %v, and the combined steps are %v", p.Local, steps)
	}
}

func TestBandsAndGaps(t *testing.T) {
	g := newGraph()
	bands := func(i, j int) []Band {
		sum := g.InEachLane(g.State, i).Add(g.InEachLane(g.State, j))
		return planOf(g, true, flow.NewStore(0, lanes, sum)).Running[0].(*Stream).Bands(State)
	}
	apart := bands(1500, 1)
	if !slices.Equal(apart, []Band{{1, 1, lanes}, {1500, 1, lanes}}) || bands(0, 1) != nil {
		t.Errorf("the bands are %v, and with an overlap %v", apart, bands(0, 1))
	}
	if got := Gaps(apart, 2500); !slices.Equal(got, []Band{{0, 1, 1}, {1001, 1, 499}}) {
		t.Errorf("the gaps are %v", got)
	}
}
