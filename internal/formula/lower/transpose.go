package lower

import (
	"cmp"
	"slices"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/kernel"
)

// Invert returns, for each source with the given number of entries, the runs that put the arranged entries back in
// their places, with zeros between them. Kernels cannot scatter, so an entry that was taken k times needs k layers of runs.
func (runs Runs) Invert(sizes []int) (layers [][]Runs) {
	// A stretch is neighbouring entries of a source, from the given one on, and the run of the arranged value that has them.
	type stretch struct {
		from int
		run
	}
	stretches, at := make([][]stretch, len(sizes)), 0
	for _, r := range runs {
		switch {
		case r.source == Zeros:
		case r.step == 1:
			stretches[r.source] = append(stretches[r.source], stretch{r.start, run{0, at, 1, r.n}})
		case r.step == -1:
			stretches[r.source] = append(stretches[r.source], stretch{r.start - r.n + 1, run{0, at + r.n - 1, -1, r.n}})
		default:
			for i := range r.n {
				stretches[r.source] = append(stretches[r.source], stretch{r.start + i*r.step, run{0, at + i, 1, 1}})
			}
		}
		at += r.n
	}
	layers = make([][]Runs, len(sizes))
	for source, all := range stretches {
		slices.SortStableFunc(all, func(a, b stretch) int { return cmp.Compare(a.from, b.from) })
		var back []Runs
		var ends []int
		for _, s := range all {
			k := slices.IndexFunc(ends, func(end int) bool { return end <= s.from })
			if k < 0 {
				k, back, ends = len(ends), append(back, nil), append(ends, 0)
			}
			back[k], ends[k] = back[k].Take(Zeros, 0, 1, s.from-ends[k]).Take(0, s.start, s.step, s.n), s.from+s.n
		}
		for k, end := range ends {
			layers[source] = append(layers[source], back[k].Take(Zeros, 0, 1, sizes[source]-end))
		}
	}
	return layers
}

// SwapSites exchanges the two sites of sum_others in a gridded value.
func (b Builder) SwapSites(v *Value) *Value {
	var r *flow.Rewriter
	swap := func(v *Value) *Value { return b.Zip(v.Shape, func(x []entry) entry { return x[0].Each(r.Rewrite) }, v) }
	r = flow.NewRewriter(b.Graph.Graph, func(r *flow.Rewriter, e expr) expr {
		switch class := b.Class(e); {
		case !class.Has(flow.OnLane | flow.OnOther):
			return e
		case !class.Has(flow.OnOther) && e.Op() == kernel.OpLoad && b.ViewOf(e).Shift == 0:
			return b.AtOtherSite(b.ViewOf(e).Buffer, e.Ref().Offset)
		case !class.Has(flow.OnOther):
			return b.AtOtherSite(b.Fill(flow.Stored, b.Grid.Sites, []flow.Store{flow.NewStore(0, b.Grid.Sites, e)}), 0)
		case !flow.ReadsMemory(e):
			return r.Rebuild(e)
		}
		from, offset := b.ViewOf(e), e.Ref().Offset
		switch {
		case from.Other:
			return b.InEachLane(from.Buffer, offset)
		case !from.Class.Has(flow.OnOther):
			return r.Rebuild(e)
		case e.Op() == kernel.OpGather:
			b.At.Fail("Pick the entry with where.", "the gradient is not implemented for a computed index into a value that uses other(…)")
		case from.Call == nil:
			return r.Rewrite(from.Stores[slices.IndexFunc(from.Stores, func(s flow.Store) bool { return s.Offset == offset })].Expr)
		}
		call, args := *from.Call, []*Value{}
		for _, input := range call.Inputs {
			if args = append(args, b.Read(input)); input.Shape.Gridded {
				args[len(args)-1] = swap(b.Read(input))
			}
		}
		call.Inputs = nil
		return b.InEachLane(b.Store(b.Invoke(call, call.Result, args...)).Buffer, offset)
	})
	return swap(v)
}
