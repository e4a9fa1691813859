package flow

import "testing"

func TestClassesPassThroughBuffers(t *testing.T) {
	g := NewGraph(DefaultLimits, nil)
	terms := g.InEachLane(g.State, 0).Mul(g.Scalar(g.Parameters, 0))
	total := g.Scalar(g.Fill(Summed, 1, []Store{NewStore(0, 1000, terms)}), 0)
	for e, want := range map[expr]Class{
		terms: OnState | OnMember | OnLane, total: OnState | OnMember, g.Scalar(g.Time, 0).Sin(): OnTime,
		terms.Mul(g.Zero): 0, g.AtOtherSite(g.State, 0): OnState | OnOther,
	} {
		if got := g.Class(e); got != want {
			t.Errorf("the class is %05b, want %05b", got, want)
		}
	}
}

func TestEachRecipeHasOneBuffer(t *testing.T) {
	evaluations := 0
	g := NewGraph(DefaultLimits, func(_ *Graph, _ *Buffer, data []float64) error {
		evaluations++
		data[0] = 45
		return nil
	})
	sum := func(e expr, lanes int) *Buffer { return g.Fill(Summed, 1, []Store{NewStore(0, lanes, e)}) }
	y := g.InEachLane(g.State, 0)
	if first := sum(y, 10); first != sum(y, 10) || first == sum(y, 11) {
		t.Error("buffers are not told apart by their recipes")
	}
	sum(g.Lane(), 10)
	if x, ok := g.Scalar(sum(g.Lane(), 10), 0).Constant(); !ok || x != 45 || evaluations != 1 {
		t.Errorf("a constant sum is %v after %d evaluations", x, evaluations)
	}
}

func TestRewriterVisitsSharedNodesOnce(t *testing.T) {
	g, visits := NewGraph(DefaultLimits, nil), 0
	e := g.Scalar(g.Time, 0)
	for range 50 {
		e = e.Add(e)
	}
	got, _ := NewRewriter(g.Graph, func(r *Rewriter, e expr) expr {
		if visits++; ReadsMemory(e) {
			return g.One
		}
		return r.Rebuild(e)
	}).Rewrite(e).Constant()
	if got != 1<<50 || visits != 51 {
		t.Errorf("got %v in %d visits", got, visits)
	}
}
