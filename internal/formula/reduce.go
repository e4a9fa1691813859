package formula

import "math"

// reduce joins all entries of v. Kind is summed or greatest, to suit join.
func (b *builder) reduce(v *value, kind bufferKind, join func(z, w entry) entry) *value {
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
		totals := b.fill(kind, len(stores), stores)
		for i := 0; i < len(stores); i += v.parts() {
			singles = append(singles, b.load(region{totals, i, Shape{Complex: v.Complex}}).only())
		}
	}
	return b.fromEntries(shapeOf(nil, v), foldEntries(singles, join))
}

func (b *builder) sum(v *value) *value { return b.reduce(v, summed, entry.add) }

func (b *builder) largest(v *value) *value {
	return b.reduce(v, greatest, func(z, w entry) entry { return b.real(z.re.Max(w.re)) })
}

func (b *builder) smallest(v *value) *value {
	return b.apply(b.largest(b.apply(v, entry.neg)), entry.neg)
}

func (b *builder) max(args []*value) *value {
	return b.extreme("max", args, (*builder).largest, expr.Max)
}

func (b *builder) min(args []*value) *value {
	return b.extreme("min", args, (*builder).smallest, expr.Min)
}

// extreme reduces one argument, or compares several entry by entry. A gap after
// the first says that an axis follows.
func (b *builder) extreme(what string, args []*value, ofAll reducer, ofTwo func(x, y expr) expr) *value {
	v := args[0]
	b.needReal(what, v)
	if optional(args, 1) == nil {
		return b.along(what, v, optional(args, 2), ofAll)
	}
	for _, w := range args[1:] {
		v = b.combineReal(what, v, w, ofTwo)
	}
	return v
}

// A reducer turns all entries of a value into one number.
type reducer func(*builder, *value) *value

// reduction takes an axis by name only, since MATLAB would count it from 1.
func reduction(name string, f reducer) function {
	return ofSome(name+"(a) or "+name+"(A, axis=0)", 1, 1, func(b *builder, args []*value) *value {
		return b.along(name, args[0], optional(args, 1), f)
	}).named("_ axis")
}

// along reduces each column or row of a matrix, or everything if axis is nil.
func (b *builder) along(what string, v, axis *value, f reducer) *value {
	if axis == nil {
		return f(b, v)
	}
	b.need(!v.isNumber(), what+" along an axis", "a vector or a matrix", v)
	if b.axis(what, axis, len(v.Dims)) == 0 {
		v = b.transpose(v, false)
	}
	if !v.isMatrix() {
		return f(b, v)
	}
	rows, columns := v.extent()
	b.spend(rows)
	results := make([]*value, rows)
	for i := range results {
		results[i] = f(b, b.part(v, i*columns, 1, columns))
	}
	return b.list(results)
}

func (b *builder) mean(v *value) *value {
	return b.combine("mean", b.sum(v), b.literal(float64(v.entries())), entry.div)
}

func (b *builder) prod(v *value) *value {
	return b.fromEntries(shapeOf(nil, v), foldEntries(b.entriesOf(v), entry.mul))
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

// normOf takes NumPy's arguments: an array, the order of a vector's norm, and an axis.
func (b *builder) normOf(args []*value) *value {
	v, order, axis := args[0], optional(args, 1), optional(args, 2)
	if order == nil {
		return b.along("norm", v, axis, (*builder).norm)
	}
	if v.isMatrix() && axis == nil {
		b.at.fail("Write norm(A) for Frobenius's norm, or sqrt(max(eigvalsh(A' @ A))) for the spectral one.", "the norm of a matrix takes no order")
	}
	p := b.fixed("the order of norm", order)
	if !(p > 0) {
		b.at.fail("Give a positive number, or inf.", "the order of norm is %v", p)
	}
	return b.along("norm", b.applyReal(v, entry.abs), axis, func(b *builder, sizes *value) *value {
		if math.IsInf(p, 1) {
			return b.largest(sizes)
		}
		return b.combineReal("norm", b.sum(b.combineReal("norm", sizes, order, expr.Pow)), b.literal(1/p), expr.Pow)
	})
}

func (b *builder) norm(v *value) *value {
	if v.isNumber() {
		return b.applyReal(v, entry.abs)
	}
	return b.applyReal(b.sum(b.applyReal(v, entry.abs2)), func(z entry) expr { return z.re.Sqrt() })
}

func (b *builder) normalize(v *value) *value { return b.combine("normalize", v, b.norm(v), entry.div) }

func (b *builder) trace(v *value) *value {
	b.needMatrix("trace", v)
	return b.sum(b.diag([]*value{v}))
}
