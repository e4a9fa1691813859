package sparse

import "slices"

// Add is the sum of matrices of one size.
func (m Matrix) Add(others ...Matrix) Matrix {
	var groups [][]piece
	for _, term := range append([]Matrix{m}, others...) {
		for _, p := range term.pieces {
			i := slices.IndexFunc(groups, func(g []piece) bool { return g[0].outer == p.outer && g[0].inner == p.inner })
			if i < 0 {
				i, groups = len(groups), append(groups, nil)
			}
			groups[i] = append(groups[i], p)
		}
	}
	sum := Zeros(m.Rows, m.Columns)
	for _, group := range groups {
		p := group[0]
		if len(group) > 1 {
			p.core = Matrix{m.Rows, m.Columns, group}.without(p.outer, p.inner).compressed()
		}
		if len(p.core.values) > 0 {
			sum.pieces = append(sum.pieces, p)
		}
	}
	return sum
}

// without takes identities out of a matrix I ⊗ C ⊗ I, and returns C.
func (m Matrix) without(outer, inner int) Matrix {
	core := Zeros(m.Rows/outer/inner, m.Columns/outer/inner)
	for _, p := range m.pieces {
		core.pieces = append(core.pieces, p.without(outer, inner))
	}
	return core
}

// identities returns the sizes of the largest identities that all pieces share.
func (m Matrix) identities() (outer, inner int) {
	for _, p := range m.pieces {
		if !p.core.isNumber() {
			outer, inner = gcd(outer, p.outer), gcd(inner, p.inner)
		}
	}
	return max(1, outer), max(1, inner)
}

// compressed writes all of m out.
func (m Matrix) compressed() *compressed {
	if len(m.pieces) == 1 && m.pieces[0].outer == 1 && m.pieces[0].inner == 1 {
		return m.pieces[0].core
	}
	return compress(m.Rows, m.Columns, func(dst []Entry, i int) []Entry { return m.appendRows(dst, i, i+1) })
}

// Scale is c·m.
func (m Matrix) Scale(c float64) Matrix { return m.Rescale(c, 1) }

// Rescale multiplies each entry by c, and then divides it by d.
func (m Matrix) Rescale(c, d float64) Matrix {
	if c == 1 && d == 1 {
		return m
	}
	scaled := Zeros(m.Rows, m.Columns)
	if c == 0 {
		return scaled
	}
	for _, p := range m.pieces {
		core := *p.core
		core.values = make([]float64, len(core.values))
		for k, x := range p.core.values {
			core.values[k] = c * x / d
		}
		scaled.pieces = append(scaled.pieces, piece{p.outer, p.inner, &core})
	}
	return scaled
}

// T is the transpose.
func (m Matrix) T() Matrix {
	t := Zeros(m.Columns, m.Rows)
	for _, p := range m.pieces {
		entries := piece{1, 1, p.core}.appendRows(make([]Entry, 0, len(p.core.values)), 0, p.core.rows)
		for k, e := range entries {
			entries[k].Row, entries[k].Column = e.Column, e.Row
		}
		t.pieces = append(t.pieces, piece{p.outer, p.inner, compressEntries(p.core.columns, p.core.rows, entries)})
	}
	return t
}

// Widen is I ⊗ m ⊗ I, with identities of the given sizes.
func (m Matrix) Widen(outer, inner int) Matrix {
	wide := Zeros(outer*m.Rows*inner, outer*m.Columns*inner)
	for _, p := range m.pieces {
		if p.outer, p.inner = outer*p.outer, inner*p.inner; p.core.isNumber() {
			p.outer, p.inner = wide.Rows, 1
		}
		wide.pieces = append(wide.pieces, p)
	}
	return wide
}

// pairwise sums f over all pairs of pieces.
func pairwise(a, b Matrix, rows, columns int, f func(p, q piece) Matrix) Matrix {
	var terms []Matrix
	for _, p := range a.pieces {
		for _, q := range b.pieces {
			terms = append(terms, f(p, q))
		}
	}
	return Zeros(rows, columns).Add(terms...)
}

// Kron is the Kronecker product.
func (m Matrix) Kron(b Matrix) Matrix {
	return pairwise(m, b, m.Rows*b.Rows, m.Columns*b.Columns, func(p, q piece) Matrix {
		switch {
		case p.core.isNumber():
			return ofPiece(q).Scale(p.core.values[0]).Widen(p.rows(), 1)
		case q.core.isNumber():
			return ofPiece(p).Scale(q.core.values[0]).Widen(1, q.rows())
		}
		left, right := p.without(p.outer, 1), q.without(1, q.inner)
		var first, second []Entry
		return byRows(left.rows()*right.rows(), left.columns()*right.columns(), func(dst []Entry, i int) []Entry {
			first, second = left.appendRow(first[:0], i/right.rows()), right.appendRow(second[:0], i%right.rows())
			for _, x := range first {
				for _, y := range second {
					dst = append(dst, Entry{Column: x.Column*int32(right.columns()) + y.Column, Value: x.Value * y.Value})
				}
			}
			return dst
		}).Widen(p.outer, q.inner)
	})
}

// share takes out of two pieces the identities that they have in common, and returns their sizes too.
func share(p, q piece) (left, right piece, outer, inner int) {
	outer, inner = gcd(p.outer, q.outer), gcd(p.inner, q.inner)
	return p.without(outer, inner), q.without(outer, inner), outer, inner
}

// Mul is the matrix product.
func (m Matrix) Mul(b Matrix) Matrix {
	return pairwise(m, b, m.Rows, b.Columns, func(p, q piece) Matrix {
		switch {
		case p.core.isNumber():
			return ofPiece(q).Scale(p.core.values[0])
		case q.core.isNumber():
			return ofPiece(p).Scale(q.core.values[0])
		}
		left, right, outer, inner := share(p, q)
		var row []Entry
		return byRows(left.rows(), right.columns(), func(dst []Entry, i int) []Entry {
			row = left.appendRow(row[:0], i)
			for _, x := range row {
				from := len(dst)
				for dst = right.appendRow(dst, int(x.Column)); from < len(dst); from++ {
					dst[from].Value *= x.Value
				}
			}
			return dst
		}).Widen(outer, inner)
	})
}

// MulFits reports whether Mul takes at most so many products of entries, counted as if no piece had identities.
func (m Matrix) MulFits(b Matrix, most int) bool {
	for _, p := range m.pieces {
		for _, q := range b.pieces {
			switch {
			case p.core.isNumber():
				most -= ofPiece(q).Entries()
			case q.core.isNumber():
				most -= ofPiece(p).Entries()
			default:
				most -= products(share(p, q))
			}
			if most < 0 {
				return false
			}
		}
	}
	return true
}

func products(left, right piece, outer, inner int) (n int) {
	starts := right.core.starts
	ofPiece(left).visit(func(entries []Entry) {
		for _, e := range entries {
			r := int(e.Column) / right.inner % right.core.rows
			n += int(starts[r+1] - starts[r])
		}
	})
	return outer * n * inner
}

// Pick has the listed rows of m.
func (m Matrix) Pick(rows []int) Matrix {
	return byRows(len(rows), m.Columns, func(dst []Entry, i int) []Entry { return m.appendRows(dst, rows[i], rows[i]+1) })
}

// Where keeps the entries at the places that keep accepts.
func (m Matrix) Where(keep func(row, column int) bool) Matrix {
	return byRows(m.Rows, m.Columns, func(dst []Entry, i int) []Entry {
		return slices.DeleteFunc(m.appendRows(dst, i, i+1), func(e Entry) bool { return !keep(i, int(e.Column)) })
	})
}

// Align lists the values of each matrix at all places where any of them has an entry. Refill returns the matrix
// that has every stride-th of some other values at those places.
func Align(matrices ...Matrix) (values [][]float64, refill func(values []float64, stride int) Matrix) {
	rows, columns, written := matrices[0].Rows, matrices[0].Columns, make([]piece, len(matrices))
	for i, m := range matrices {
		written[i] = piece{1, 1, m.compressed()}
	}
	places := compress(rows, columns, func(dst []Entry, i int) []Entry {
		dst = Matrix{rows, columns, written}.appendRows(dst, i, i+1)
		for k := range dst {
			dst[k].Value = 1
		}
		return dst
	})
	for _, p := range written {
		aligned := make([]float64, len(places.index))
		for i := range rows {
			at := places.starts[i]
			for k := p.core.starts[i]; k < p.core.starts[i+1]; k++ {
				for places.index[at] != p.core.index[k] {
					at++
				}
				aligned[at] = p.core.values[k]
			}
		}
		values = append(values, aligned)
	}
	return values, func(values []float64, stride int) Matrix {
		return byRows(rows, columns, func(dst []Entry, i int) []Entry {
			for k := int(places.starts[i]); k < int(places.starts[i+1]); k++ {
				dst = append(dst, Entry{Column: places.index[k], Value: values[k*stride]})
			}
			return dst
		})
	}
}

// Hadamard is the product by entry.
func (m Matrix) Hadamard(b Matrix) Matrix {
	values, refill := Align(m, b)
	for k, y := range values[1] {
		if values[0][k] *= y; y == 0 {
			values[0][k] = 0
		}
	}
	return refill(values[0], 1)
}
