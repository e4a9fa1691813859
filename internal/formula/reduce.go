package formula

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

func (b *builder) max(args []*value) *value {
	b.needReal("max", args...)
	if len(args) == 1 {
		return b.largest(args[0])
	}
	return b.combineAll("max", args, expr.Max)
}

func (b *builder) min(args []*value) *value {
	b.needReal("min", args...)
	if len(args) == 1 {
		return b.apply(b.largest(b.apply(args[0], entry.neg)), entry.neg)
	}
	return b.combineAll("min", args, expr.Min)
}

func (b *builder) combineAll(what string, args []*value, f func(x, y expr) expr) *value {
	v := args[0]
	for _, w := range args[1:] {
		v = b.combineReal(what, v, w, f)
	}
	return v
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
