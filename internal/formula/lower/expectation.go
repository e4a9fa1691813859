package lower

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/kernel"
)

// maxNoiseReads bounds the entries of a noise that one expression may read, for Expectation.
const maxNoiseReads = 256

// Expectation returns the mean of a quadratic form in one noise, over independent entries of variance 1. That is the
// sum of its values with one entry at 1 and the others at 0. It returns nil if it cannot tell which entries a lane
// reads, as behind a transform or a sum over lanes.
func (b Builder) Expectation(form *Value) *Value {
	segments, known := slices.Clone(form.segments), true
	for i, s := range segments {
		lanes := s.length
		if form.Gridded {
			lanes = b.Grid.Sites
		}
		segments[i].entry = s.Each(func(e expr) expr {
			e = b.inlineNoise(e, lanes)
			reads, distinct := b.noiseReads(e)
			if known = known && distinct; !known || len(reads) == 0 {
				return e
			}
			b.Spend(len(reads))
			terms := make([]entry, len(reads))
			for k, read := range reads {
				terms[k] = scalar.Real(b.withOnly(read, e))
			}
			return scalar.JoinAll(terms, entry.Add).Re
		})
	}
	if !known {
		return nil
	}
	return b.fromSegments(form.Shape, segments)
}

// Vanishes reports whether every entry of v is a plain 0.
func (v *Value) Vanishes() bool {
	return !slices.ContainsFunc(v.segments, func(s segment) bool { return !scalar.Vanishes(s.Re) || !s.IsReal() })
}

// inlineNoise replaces each read of a stored value that has noise in it by its expression, where the lanes match.
func (b Builder) inlineNoise(e expr, lanes int) expr {
	return flow.NewRewriter(b.Graph.Graph, func(r *flow.Rewriter, e expr) expr {
		switch {
		case !b.Class(e).Has(flow.OnNoise):
			return e
		case !flow.ReadsMemory(e):
			return r.Rebuild(e)
		}
		v := b.ViewOf(e)
		i := slices.IndexFunc(v.Stores, func(s flow.Store) bool { return s.Offset == e.Ref().Offset && !s.Interleaved })
		switch {
		case i < 0 || v.Kind != flow.Stored || v.Interleaved || v.Other:
		case e.Op() == kernel.OpUniform && v.Stores[i].Lanes == 0, e.Op() == kernel.OpLoad && v.Stores[i].Lanes >= lanes && v.Shift == 0:
			return r.Rewrite(v.Stores[i].Expr)
		case e.Op() == kernel.OpLoad && v.Stores[i].Lanes == lanes:
			return b.rotation(v.Shift)(scalar.Real(r.Rewrite(v.Stores[i].Expr))).Re
		}
		return e
	}).Rewrite(e)
}

// noiseReads lists the reads through which e depends on noise, and reports whether they are distinct entries of it in every lane.
func (b Builder) noiseReads(e expr) (reads []expr, distinct bool) {
	seen := map[expr]bool{}
	var visit func(expr)
	visit = func(e expr) {
		if seen[e] || !b.Class(e).Has(flow.OnNoise) {
			return
		}
		if seen[e] = true; flow.ReadsMemory(e) {
			reads = append(reads, e)
			return
		}
		for _, operand := range e.Operands() {
			visit(operand)
		}
	}
	visit(e)
	return reads, len(reads) <= maxNoiseReads && !slices.ContainsFunc(reads, func(read expr) bool {
		return b.ViewOf(read).Buffer != b.Noise || b.ViewOf(read).Other || read.Op() == kernel.OpGather || read.Op() != reads[0].Op()
	})
}

// withOnly returns e with 1 for one read of the noise, and 0 for all others.
func (b Builder) withOnly(read, e expr) expr {
	return flow.NewRewriter(b.Graph.Graph, func(r *flow.Rewriter, e expr) expr {
		switch {
		case !b.Class(e).Has(flow.OnNoise):
			return e
		case e == read:
			return b.One
		case flow.ReadsMemory(e):
			return b.Zero
		case e.Op() == kernel.OpMul:
			x := e.Operands()
			return scalar.Real(r.Rewrite(x[0])).Scale(r.Rewrite(x[1])).Re // a product with 0 vanishes
		}
		return r.Rebuild(e)
	}).Rewrite(e)
}
