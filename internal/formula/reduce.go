package formula

import "math"

// A fold is a way to join entries. Its kind is that of the buffer that joins
// lanes in this way, or stored if there is none.
type fold struct {
	kind bufferKind
	join func(z, w entry) entry
}

var (
	adding      = fold{summed, entry.add}
	multiplying = fold{stored, entry.mul}
	maximising  = fold{greatest, func(z, w entry) entry { return entry{z.re.Max(w.re), z.im} }}
)

// reduce joins all entries of v.
func (b *builder) reduce(v *value, f fold) *value {
	if f.kind == stored {
		return b.fromEntries(shapeOf(nil, v), foldEntries(b.entriesOf(v), f.join))
	}
	var singles []entry
	var stores []store
	for _, s := range v.segments {
		if s.length == 1 {
			singles = append(singles, s.entry)
			continue
		}
		for _, e := range s.floats(v.Complex) {
			stores = append(stores, store{offset: len(stores), lanes: s.length, value: e})
		}
	}
	if len(stores) > 0 {
		totals := b.fill(f.kind, len(stores), stores)
		for i := 0; i < len(stores); i += v.parts() {
			singles = append(singles, b.load(region{totals, i, Shape{Complex: v.Complex}}).only())
		}
	}
	return b.fromEntries(shapeOf(nil, v), foldEntries(singles, f.join))
}

// along reduces each column or row of a matrix, or everything if axis is nil.
func (b *builder) along(what string, v, axis *value, f fold) *value {
	if axis == nil {
		return b.reduce(v, f)
	}
	b.need(!v.isNumber(), what+" along an axis", "a vector or a matrix", v)
	joined := b.axis(what, axis, len(v.Dims))
	if v.isVector() {
		return b.reduce(v, f)
	}
	// The loop takes the shorter axis, and leaves the longer one to the lanes.
	looped := 0
	if v.Dims[1] < v.Dims[0] {
		looped = 1
	}
	steps, lines := [2]int{v.Dims[1], 1}, make([]*value, v.Dims[looped])
	for i := range lines {
		if lines[i] = b.part(v, i*steps[looped], steps[1-looped], v.Dims[1-looped]); looped != joined {
			lines[i] = b.reduce(lines[i], f)
		}
	}
	if looped != joined {
		return b.list(lines)
	}
	return b.zipTo(lines[0].Shape, func(e []entry) entry { return foldEntries(e, f.join) }, lines...)
}

// reduction takes an axis by name only, since MATLAB would count it from 1.
func reduction(name string, f func(b *builder, v, axis *value) *value) function {
	return ofSome(name+"(a) or "+name+"(A, axis=0)", 1, 1, func(b *builder, args []*value) *value {
		return f(b, args[0], optional(args, 1))
	}).named("_ axis")
}

func (b *builder) sum(v *value) *value { return b.reduce(v, adding) }

func (b *builder) mean(v, axis *value) *value {
	total := b.along("mean", v, axis, adding)
	return b.combine("mean", total, b.literal(float64(v.entries()/total.entries())), entry.div)
}

// max reduces one argument, or compares several entry by entry. A gap after the
// first says that an axis follows.
func (b *builder) max(args []*value) *value {
	b.needReal("max", args[0])
	if optional(args, 1) != nil {
		return b.combineAll("max", args, expr.Max)
	}
	return b.along("max", args[0], optional(args, 2), maximising)
}

func (b *builder) min(args []*value) *value {
	b.needReal("min", args[0])
	if optional(args, 1) != nil {
		return b.combineAll("min", args, expr.Min)
	}
	return b.apply(b.along("min", b.apply(args[0], entry.neg), optional(args, 2), maximising), entry.neg)
}

func (b *builder) combineAll(what string, args []*value, f func(x, y expr) expr) *value {
	v := args[0]
	for _, w := range args[1:] {
		v = b.combineReal(what, v, w, f)
	}
	return v
}

func (b *builder) cumsum(v *value) *value {
	b.needVector("cumsum", v)
	parts := v.parts()
	return b.invoke(call{name: "cumsum", start: stateless(func(out []float64, in [][]float64) {
		copy(out, in[0])
		for i := parts; i < len(out); i++ {
			out[i] += out[i-parts]
		}
	})}, v.Shape, v)
}

func (b *builder) diff(v *value) *value {
	n := b.needVector("diff", v) - 1
	return b.combine("diff", b.part(v, 1, 1, n), b.part(v, 0, 1, n), entry.sub)
}

// norm is the 2-norm of all entries, or of each column or row.
func (b *builder) norm(v, axis *value) *value {
	if v.isNumber() && axis == nil {
		return b.applyReal(v, entry.abs)
	}
	return b.applyReal(b.along("norm", b.applyReal(v, entry.abs2), axis, adding), func(z entry) expr { return z.re.Sqrt() })
}

// normOf takes NumPy's arguments: an array, the order of a vector's norm, and an axis.
func (b *builder) normOf(args []*value) *value {
	v, order, axis := args[0], optional(args, 1), optional(args, 2)
	if order == nil {
		return b.norm(v, axis)
	}
	if v.isMatrix() && axis == nil {
		b.at.fail("Write norm(A) for Frobenius's norm, or sqrt(max(eigvalsh(A' @ A))) for the spectral one.", "the norm of a matrix takes no order")
	}
	p, sizes := b.fixed("the order of norm", order), b.applyReal(v, entry.abs)
	if !(p > 0) {
		b.at.fail("Give a positive number, or inf.", "the order of norm is %v", p)
	}
	if math.IsInf(p, 1) {
		return b.along("norm", sizes, axis, maximising)
	}
	total := b.along("norm", b.combineReal("norm", sizes, order, expr.Pow), axis, adding)
	return b.combineReal("norm", total, b.literal(1/p), expr.Pow)
}

func (b *builder) normalize(v *value) *value {
	return b.combine("normalize", v, b.norm(v, nil), entry.div)
}

func (b *builder) trace(v *value) *value {
	b.needMatrix("trace", v)
	return b.sum(b.diag([]*value{v}))
}
