package formula

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/syntax"
)

// A value is what a formula stands for. Its segments list its entries, row by
// row. Unless it is long, each segment is one entry.
type value struct {
	Shape
	segments []segment
	// row says that MATLAB would take this vector for a row.
	row bool
	// layout is that of a vector that stands in MATLAB's brackets: [1 2] or [1; 2].
	layout syntax.Layout
	// pasted is the × or · whose meaning depends on where its product is taken to end.
	pasted pasted
	// mask says that the entries are truth values, so that they are no indices.
	mask bool
	// home is where the value lies in memory, once it does.
	home *region
}

// A segment is a stretch of entries: the lanes of one expression. In a segment
// of one entry, the lanes are the sites of a gridded value.
type segment struct {
	length int
	entry
}

// isLong reports whether the lanes of such a value are its entries.
func (b *builder) isLong(s Shape) bool { return !s.Gridded && s.entries() > b.limits.small }

func (b *builder) real(e expr) entry { return entry{e, b.zero} }

func (b *builder) literal(x float64) *value { return b.single(b.graph.Const(x)) }

// single is a real number that is the same at all sites.
func (b *builder) single(e expr) *value { return b.fromEntries(Shape{}, b.real(e)) }

func (b *builder) fromEntries(s Shape, entries ...entry) *value {
	b.admit(s)
	segments := make([]segment, len(entries))
	for i, e := range entries {
		segments[i] = segment{1, e}
	}
	return b.fromSegments(s, segments)
}

// fromSegments makes a value, and puts it into a buffer if it is unwieldy.
func (b *builder) fromSegments(s Shape, segments []segment) *value {
	b.spend(len(segments))
	var depth int32
	for i := range segments {
		if !s.Complex {
			segments[i].im = b.zero
		}
		depth = max(depth, b.note(segments[i].re).depth, b.note(segments[i].im).depth)
	}
	v := &value{Shape: s, segments: segments}
	if depth > deepOnGrid || depth > deepExpression && !s.Gridded || b.isLong(s) && len(segments) > maxSegments {
		return b.load(b.store(v))
	}
	return v
}

// tabulate makes a value whose entry number i is f(i).
func (b *builder) tabulate(s Shape, f func(i expr) entry) *value {
	b.admit(s)
	if b.isLong(s) {
		return b.fromSegments(s, []segment{{s.entries(), f(b.graph.Lane())}})
	}
	entries := make([]entry, s.entries())
	for i := range entries {
		entries[i] = f(b.graph.Const(float64(i)))
	}
	return b.fromEntries(s, entries...)
}

// only returns the entry of a number.
func (v *value) only() entry { return v.segments[0].entry }

func (b *builder) classOf(v *value) (c class) {
	for _, s := range v.segments {
		c |= b.class(s.re) | b.class(s.im)
	}
	return c
}

// light makes v cheap to copy for other lanes. If that takes a buffer, all later
// users of v load from it too.
func (b *builder) light(v *value) *value {
	for _, s := range v.segments {
		if b.weighsMore(s.re, heavyExpression) || b.weighsMore(s.im, heavyExpression) {
			v.segments = b.load(b.store(v)).segments
			break
		}
	}
	return v
}

// cut returns n entries of a segment, from the given one on.
func (b *builder) cut(s segment, from, n int) segment {
	if from == 0 && (n > 1 || s.length == 1) {
		return segment{n, s.entry}
	}
	lane := b.graph.Const(float64(from))
	if n > 1 {
		lane = b.graph.Lane().Add(lane)
	}
	r := b.relane(lane, func(v view, offset int) expr {
		offset += from * v.stride()
		if n == 1 {
			return b.scalar(v.buffer, offset)
		}
		return b.graph.Load(b.ref(v, offset))
	})
	return segment{n, s.each(r.rewrite)}
}

// stretch returns the segments of the n entries of v from the given one on.
func (b *builder) stretch(v *value, from, n int) []segment {
	if len(v.segments) == v.entries() {
		return v.segments[from : from+n]
	}
	var found []segment
	for _, s := range v.segments {
		if taken := min(n, s.length-from); taken > 0 {
			found = append(found, b.cut(s, from, taken))
			n -= taken
		}
		from = max(0, from-s.length)
	}
	return found
}

// entriesOf lists the entries of v one by one.
func (b *builder) entriesOf(v *value) []entry {
	b.spend(v.entries())
	if b.isLong(v.Shape) {
		v = b.light(v)
	}
	entries := make([]entry, 0, v.entries())
	for _, s := range v.segments {
		for i := range s.length {
			entries = append(entries, b.cut(s, i, 1).entry)
		}
	}
	return entries
}

// convert returns v in a shape that is complex or gridded where v's is not, or
// has entries where v is a number.
func (b *builder) convert(v *value, s Shape) *value {
	if v.Complex == s.Complex && v.Gridded == s.Gridded && slices.Equal(v.Dims, s.Dims) {
		return v
	}
	return b.zipTo(s, func(x []entry) entry { return x[0] }, v)
}

// commonShape is the shape in which values combine entry by entry.
func (b *builder) commonShape(what string, operands ...*value) Shape {
	widest := operands[0]
	for _, v := range operands[1:] {
		switch {
		case widest.isNumber():
			widest = v
		case v.isNumber() || slices.Equal(v.Dims, widest.Dims):
		case v.isMatrix() != widest.isMatrix() && v.entries() == widest.entries():
			b.at.fail(columnRemedy, "%s cannot combine %v with %v", what, widest.Shape, v.Shape)
		case v.isMatrix() != widest.isMatrix():
			b.at.fail("Rows are not broadcast. Make a matrix of the vector, as in outer(ones(n), v), or scale with diag(v) and @.",
				"%s cannot combine %v with %v", what, widest.Shape, v.Shape)
		default:
			b.at.fail("Give both the same shape. Only a number combines with any shape.",
				"%s cannot combine %v with %v", what, widest.Shape, v.Shape)
		}
	}
	return shapeOf(widest.Dims, operands...)
}

// zipTo applies f entry by entry, to operands that are numbers or have the dims of s.
func (b *builder) zipTo(s Shape, f func(x []entry) entry, operands ...*value) *value {
	b.admit(s)
	// rest holds the entries of each operand that are still to come.
	rest := make([][]segment, len(operands))
	for i, v := range operands {
		rest[i] = v.segments
		if b.isLong(v.Shape) && !b.isLong(s) {
			rest[i] = nil
			for _, e := range b.entriesOf(v) {
				rest[i] = append(rest[i], segment{1, e})
			}
		}
	}
	var segments []segment
	x, used := make([]entry, len(operands)), make([]int, len(operands))
	for left := s.entries(); left > 0; {
		n := 1
		if b.isLong(s) {
			n = left
		}
		for i, v := range operands {
			if !v.isNumber() {
				n = min(n, rest[i][0].length-used[i])
			}
		}
		for i, v := range operands {
			if v.isNumber() {
				x[i] = v.only()
				continue
			}
			x[i] = b.cut(rest[i][0], used[i], n).entry
			if used[i] += n; used[i] == rest[i][0].length {
				rest[i], used[i] = rest[i][1:], 0
			}
		}
		segments = append(segments, segment{n, f(x)})
		left -= n
	}
	v := b.fromSegments(s, segments)
	v.row = slices.ContainsFunc(operands, func(v *value) bool { return v.row })
	return v
}

// apply maps the entries of v to entries of the same kind.
func (b *builder) apply(v *value, f func(entry) entry) *value {
	return b.zipTo(v.Shape, func(x []entry) entry { return f(x[0]) }, v)
}

// applyReal maps the entries of v to real ones.
func (b *builder) applyReal(v *value, f func(entry) expr) *value {
	return b.zipTo(Shape{Dims: v.Dims, Gridded: v.Gridded}, func(x []entry) entry { return b.real(f(x[0])) }, v)
}

// combine applies f to the entries of two values.
func (b *builder) combine(what string, x, y *value, f func(x, y entry) entry) *value {
	return b.zipTo(b.commonShape(what, x, y), func(e []entry) entry { return f(e[0], e[1]) }, x, y)
}

// combineReal is combine for a function that only real numbers have.
func (b *builder) combineReal(what string, x, y *value, f func(x, y expr) expr) *value {
	b.needReal(what, x, y)
	return b.combine(what, x, y, func(x, y entry) entry { return b.real(f(x.re, y.re)) })
}
