package formula

import "slices"

// A run is n entries of a source, a step apart.
type run struct{ source, start, step, n int }

// blank is the source of zeros.
const blank = -1

// appendRun adds a run, as part of the last one if it continues that.
func appendRun(runs []run, r run) []run {
	if r.n <= 0 {
		return runs
	}
	if r.n == 1 {
		r.step = 1
	}
	if len(runs) > 0 {
		last := &runs[len(runs)-1]
		if last.n == 1 && r.n == 1 && r.start > last.start && last.source == r.source {
			last.step = r.start - last.start
		}
		if last.source == r.source && (r.source == blank || r.start == last.start+last.n*last.step && (r.n == 1 || r.step == last.step)) {
			last.n += r.n
			return runs
		}
	}
	return append(runs, r)
}

// arrange makes a value of the entries that the runs pick from the sources.
func (b *builder) arrange(dims []int, runs []run, sources ...*value) *value {
	s := shapeOf(dims, sources...)
	b.admit(s)
	long := b.isLong(s)
	strided := func(r run) bool { return r.source != blank && r.step != 1 }
	if long && (len(runs) > max(maxSegments, len(sources)) || slices.ContainsFunc(runs, strided)) {
		return b.copyRuns(s, runs, sources)
	}
	var segments []segment
	take := func(r run) {
		if r.source == blank {
			segments = append(segments, segment{r.n, b.real(b.zero)})
		} else {
			segments = append(segments, b.stretch(sources[r.source], r.start, r.n)...)
		}
	}
	sources = slices.Clone(sources)
	for i, v := range sources {
		// Whole values are stacked as they are.
		whole := long && len(runs) == len(sources) && runs[i].n == v.entries()
		if b.isLong(v.Shape) && !whole {
			sources[i] = b.light(v)
		}
	}
	for _, r := range runs {
		if long {
			take(r)
			continue
		}
		for i := range r.n {
			take(run{r.source, r.start + i*r.step, 1, 1})
		}
	}
	return b.fromSegments(s, segments)
}

// copyRuns is arrange by copying from buffer to buffer.
func (b *builder) copyRuns(s Shape, runs []run, sources []*value) *value {
	var key []byte
	for _, r := range runs {
		key = appendInts(key, r.source, r.start, r.step, r.n)
	}
	parts := s.parts()
	c := call{name: "copy", key: string(key), start: stateless(func(out []float64, in [][]float64) {
		for _, r := range runs {
			switch to := out[:r.n*parts]; {
			case r.source == blank:
				clear(to)
			case r.step == 1:
				copy(to, in[r.source][r.start*parts:])
			default:
				for i := range r.n {
					copy(to[i*parts:][:parts], in[r.source][(r.start+i*r.step)*parts:])
				}
			}
			out = out[r.n*parts:]
		}
	})}
	return b.invoke(c, s, b.alike(sources...)...)
}

// arrangeRows is arrange for a matrix, whose runs are added row by row.
func (b *builder) arrangeRows(rows, columns int, sources []*value, add func(runs []run, row int) []run) *value {
	dims := []int{rows, columns}
	b.admit(shapeOf(dims, sources...))
	var runs []run
	for row := range rows {
		before := len(runs)
		runs = add(runs, row)
		b.spend(len(runs) - before)
	}
	return b.arrange(dims, runs, sources...)
}

func (b *builder) transpose(v *value, conjugate bool) *value {
	if conjugate && v.Complex {
		v = b.apply(v, entry.conj)
	}
	if !v.isMatrix() {
		turned := *v
		turned.row = v.isVector() && !v.row
		return &turned
	}
	rows, columns := v.Dims[0], v.Dims[1]
	return b.arrangeRows(columns, rows, []*value{v}, func(runs []run, column int) []run {
		return appendRun(runs, run{0, column, columns, rows})
	})
}

func (b *builder) roll(args []*value) *value {
	v, axis := args[0], 0
	b.need(!v.isNumber(), "roll", "a vector or a matrix", v)
	if len(args) == 3 {
		axis = b.axis("roll", args[2], len(v.Dims))
	} else if v.isMatrix() {
		b.at.fail("Write roll(A, k, 0) to move the rows, or roll(A, k, 1) to move the columns.", "roll of a matrix needs an axis")
	}
	n, stride := v.Dims[axis], product(v.Dims[axis+1:])
	if !b.isFixed(args[1]) {
		return b.rollComputed(v, args[1], n, stride)
	}
	block := n * stride
	tail := (b.integer("the count of roll", args[1])%n + n) % n * stride
	b.spend(v.entries() / block)
	var runs []run
	for start := 0; start < v.entries(); start += block {
		runs = appendRun(runs, run{0, start + block - tail, 1, tail})
		runs = appendRun(runs, run{0, start, 1, block - tail})
	}
	return b.arrange(v.Dims, runs, v)
}

func (b *builder) diagonalOffset(what string, k *value) int {
	if k == nil {
		return 0
	}
	return b.integer("the diagonal of "+what, k)
}

func (b *builder) diag(args []*value) *value {
	v, k := args[0], b.diagonalOffset("diag", optional(args, 1))
	b.need(!v.isNumber(), "diag", "a vector or a matrix", v)
	if v.isMatrix() {
		row, column := max(0, -k), max(0, k)
		n := min(v.Dims[0]-row, v.Dims[1]-column)
		return b.part(v, row*v.Dims[1]+column, v.Dims[1]+1, n)
	}
	n := v.Dims[0] + max(k, -k)
	return b.diagonalMatrix(v, n, n, k)
}

// diagonalMatrix has v on diagonal k.
func (b *builder) diagonalMatrix(v *value, rows, columns, k int) *value {
	return b.arrangeRows(rows, columns, []*value{v}, func(runs []run, row int) []run {
		column := row + k
		if column < 0 || column >= columns {
			return appendRun(runs, run{blank, 0, 1, columns})
		}
		runs = appendRun(runs, run{blank, 0, 1, column})
		runs = appendRun(runs, run{0, min(row, column), 1, 1})
		return appendRun(runs, run{blank, 0, 1, columns - column - 1})
	})
}

// triangle is tril or triu.
func (b *builder) triangle(name string, args []*value) *value {
	rows, columns := b.needMatrix(name, args[0])
	left, right, k := blank, 0, b.diagonalOffset(name, optional(args, 1))
	if name == "tril" {
		left, right, k = 0, blank, k+1
	}
	return b.arrangeRows(rows, columns, args[:1], func(runs []run, row int) []run {
		edge := max(0, min(columns, row+k))
		runs = appendRun(runs, run{left, row * columns, 1, edge})
		return appendRun(runs, run{right, row*columns + edge, 1, columns - edge})
	})
}
