package formula

import (
	"fmt"
	"slices"
)

// A subscript is an index, or a slice whose missing parts are nil.
type subscript struct {
	index             *value
	start, stop, step *value
}

// A selection is n places along an axis, a step apart.
type selection struct {
	start, step, n int
	// computed is the start, if it is not known before the run.
	computed *value
}

func (b *builder) index(v *value, subscripts []subscript) *value {
	if len(subscripts) > len(v.Dims) {
		b.at.fail("A number takes no index, a vector one, and a matrix one or two.", "too many indices for %v", v.Shape)
	}
	for axis, s := range subscripts {
		if s.index != nil && s.index.isVector() && b.isFixed(s.index) {
			return b.indexByList(v, subscripts, axis)
		}
	}
	var dims []int
	// A vector is handled as a matrix of one row.
	picks, width := [2]selection{{step: 1, n: 1}}, v.Dims[len(v.Dims)-1]
	for axis, n := range v.Dims {
		var s subscript
		if axis < len(subscripts) {
			s = subscripts[axis]
		}
		pick := &picks[axis+2-len(v.Dims)]
		if s.index != nil {
			*pick = b.selectOne(s.index, n)
		} else {
			*pick = b.selectSlice(s, n)
			dims = append(dims, pick.n)
		}
	}
	rows, columns := picks[0], picks[1]
	b.admit(shapeOf(dims, v))
	if rows.computed != nil || columns.computed != nil {
		return b.indexComputed(v, dims, rows, columns, width)
	}
	var runs []run
	for i := range rows.n {
		before := len(runs)
		runs = appendRun(runs, run{0, (rows.start+i*rows.step)*width + columns.start, columns.step, columns.n})
		b.spend(len(runs) - before)
	}
	return b.arrange(dims, runs, v)
}

// indexByList is v[[0, 2]]: it picks along one axis by a constant list.
func (b *builder) indexByList(v *value, subscripts []subscript, axis int) *value {
	list := subscripts[axis].index
	if list.mask || list.Complex || slices.ContainsFunc(subscripts[axis+1:], func(s subscript) bool { return s.index != nil && !s.index.isNumber() }) {
		b.at.fail("List the indices along one axis, as in y[[0, 2]], or use where(mask, a, b).", "neither a mask nor a pair of lists can be an index")
	}
	b.spend(list.entries())
	subscripts = slices.Clone(subscripts)
	var picked []*value
	for _, i := range b.data(list) {
		subscripts[axis].index = b.literal(i)
		picked = append(picked, b.index(v, subscripts))
	}
	all := b.list(picked)
	if axis == 1 && all.isMatrix() {
		return b.transpose(all, false)
	}
	return all
}

func (b *builder) selectOne(index *value, n int) selection {
	if !index.isNumber() || index.Complex {
		b.at.fail("Use a slice such as y[1:3], a list such as [y[0], y[2]], or where(mask, a, b).",
			"an index is one real number or a constant list, and this is %v", index.Shape)
	}
	if !b.isFixed(index) {
		count := b.graph.Const(float64(n))
		return selection{step: 1, n: 1, computed: b.applyReal(index, func(z entry) expr {
			i := z.re.Less(b.zero).Select(z.re.Add(count), z.re)
			return z.re.Floor().Equal(z.re).Mul(b.zero.LessEq(i)).Mul(i.Less(count)).Select(i, b.nan())
		})}
	}
	i := b.integer("an index", index)
	if i < -n || i >= n {
		b.at.fail(fmt.Sprintf("Indices count from 0, so the last is %d.", n-1), "index %d is out of range for a length of %d", i, n)
	}
	return selection{start: (i + n) % n, step: 1, n: 1}
}

// selectSlice follows Python: a bound counts from the end if it is negative,
// and is clamped to the axis.
func (b *builder) selectSlice(s subscript, n int) selection {
	step := 1
	if s.step != nil {
		if step = b.integer("the step of a slice", s.step); step == 0 {
			b.at.fail("A slice is start:stop:step, as in NumPy.", "the step of a slice is 0")
		}
		step = max(-n, min(n, step))
	}
	first, beyond := 0, n
	if step < 0 {
		first, beyond = n-1, -1
	}
	bound := func(v *value, otherwise int) int {
		if v == nil {
			return otherwise
		}
		i := b.integer("the bound of a slice", v)
		if i < 0 {
			i += n
		}
		return max(min(first, beyond), min(max(first, beyond), i))
	}
	start, stop := bound(s.start, first), bound(s.stop, beyond)
	length, stride := stop-start, step
	if step < 0 {
		length, stride = -length, -step
	}
	if length <= 0 {
		b.at.fail("A slice is start:stop. It counts from 0, and leaves out stop.", "this slice is empty")
	}
	return selection{start: start, step: step, n: (length + stride - 1) / stride}
}

// indexComputed picks along at most one axis, at places that are known only
// during the run.
func (b *builder) indexComputed(v *value, dims []int, rows, columns selection, width int) *value {
	start := func(s selection) *value {
		if s.computed != nil {
			return s.computed
		}
		return b.literal(float64(s.start))
	}
	row, column := start(rows), start(columns)
	step := columns.step
	if rows.n > 1 {
		step = rows.step * width
	}
	first, entries := row.only().re.Scale(float64(width)).Add(column.only().re), b.newTable(v)
	return b.tabulate(shapeOf(dims, v, row, column), func(i expr) entry {
		return entries.at(first.Add(i.Scale(float64(step))))
	})
}

// rollComputed rolls by a count that is known only during the run, along an
// axis of n places that are a stride apart.
func (b *builder) rollComputed(v, count *value, n, stride int) *value {
	k := b.needRealNumber("the count of roll", count)
	back := k.Floor().Equal(k).Select(k.Scale(float64(stride)), b.nan())
	block, entries := b.graph.Const(float64(n*stride)), b.newTable(v)
	return b.tabulate(shapeOf(v.Dims, v, count), func(i expr) entry {
		return entries.at(i.Sub(i.Mod(block)).Add(i.Sub(back).Mod(block)))
	})
}

// A table reads the entries of a value at computed places.
type table struct {
	b *builder
	// few holds the entries, if comparing with each is cheaper than memory.
	few []entry
	region
}

func (b *builder) newTable(v *value) table {
	const fewEntries = 9
	if v.entries() <= fewEntries && (v.Gridded || !b.isFixed(v)) {
		return table{b: b, few: b.entriesOf(v)}
	}
	return table{b: b, region: b.store(v)}
}

// at returns an entry. The index is a whole number within the value, or NaN.
func (t table) at(index expr) entry {
	b := t.b
	if t.few != nil {
		b.spend(len(t.few))
		found := b.real(b.nan())
		for i, e := range t.few {
			found = choose(index.Equal(b.graph.Const(float64(i))), e, found)
		}
		return found
	}
	sites, site := 1, b.zero
	if t.shape.Gridded {
		sites, site = b.grid.sites, b.graph.Lane()
	}
	first, size := index.Scale(float64(t.shape.parts()*sites)).Add(site), b.floats(t.shape)
	found := b.real(b.lookUp(t.buffer, t.offset, first, size))
	if t.shape.Complex {
		found.im = b.lookUp(t.buffer, t.offset+sites, first, size-sites)
	}
	return found
}
