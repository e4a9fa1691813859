package linalg

import "github.com/cartan/cartan/internal/kernel"

// A product goes by blocks that stay in cache: a panel of b in the first level, and some rows of a in the second.
const (
	panelFloats = 16
	panelDepth  = 128
	shortPanel  = 256
	rowsFloats  = 1 << 15
	// A row of b that is longer than this is copied to the panel, since rows so far apart push each other out of the cache.
	longRow = 255
)

// Product sets dst to a·b. The rows of dst must be contiguous, and it may overlap neither a nor b. An entry has the
// same bits when it is computed as part of a block of rows.
func Product[T Scalar](dst, a, b Matrix[T]) { (&blocked[T]{dst: &dst, a: &a, b: &b, sign: 1}).run() }

// AddProduct is [Product] for dst + a·b.
func AddProduct[T Scalar](dst, a, b Matrix[T]) {
	(&blocked[T]{dst: &dst, a: &a, b: &b, sign: 1, add: true}).run()
}

// SubProduct is [Product] for dst − a·b.
func SubProduct[T Scalar](dst, a, b Matrix[T]) {
	(&blocked[T]{dst: &dst, a: &a, b: &b, sign: -1, add: true}).run()
}

// HermitianProduct is [Product] for a result that is known to be Hermitian. It computes one triangle, and mirrors it.
func HermitianProduct[T Scalar](dst, a, b Matrix[T]) {
	(&blocked[T]{dst: &dst, a: &a, b: &b, sign: 1, lower: true}).run()
	dst.mirrorLower()
}

// A blocked is the work of one product. With lower, it may leave out what is above the diagonal.
// With upperRight, b is zero below its diagonal.
type blocked[T Scalar] struct {
	dst, a, b              *Matrix[T]
	sign                   float64
	add, lower, upperRight bool
}

func (p *blocked[T]) run() {
	switch depth := p.a.Columns * parts[T](); {
	case depth == 0 && !p.add:
		for i := range p.dst.Rows {
			clear(p.dst.data[i*p.dst.rowStep:][:p.dst.Columns])
		}
	case !IsComplex[T]() && p.sign == 1 && (p.b.columnStep == 1 || p.b.Columns == 1) && (p.b.rowStep <= longRow || p.a.Rows < panelFloats):
		p.byPanels(nil)
	case depth*min(panelFloats, p.b.Columns*parts[T]()) <= shortPanel:
		p.withShortPanel()
	default:
		p.withLongPanel()
	}
}

// A panel lives on the stack, where it must be cleared. These two are apart so that a small product clears little.
//
//go:noinline
func (p *blocked[T]) withShortPanel() { p.byPanels(new([shortPanel]float64)[:]) }

//go:noinline
func (p *blocked[T]) withLongPanel() { p.byPanels(new([panelFloats * panelDepth]float64)[:]) }

// parts counts the floats of an entry.
func parts[T Scalar]() int {
	if IsComplex[T]() {
		return 2
	}
	return 1
}

// byPanels copies each part of b to the panel, or reads it in place if that is nil.
func (p *blocked[T]) byPanels(panel []float64) {
	m, k, n, parts := p.a.Rows, p.a.Columns, p.b.Columns, parts[T]()
	depth, width := panelDepth/parts, panelFloats/parts
	height := rowsFloats / max(panelFloats, min(k, depth)*parts)
	for top := 0; top < m; top += height {
		bottom := min(top+height, m)
		for l := 0; l < k; l += depth {
			for j := 0; j < n && (!p.lower || j < bottom); j += width {
				i := top
				if p.lower {
					i = max(top, j)
				}
				end := k
				if p.upperRight {
					end = min(k, j+width)
				}
				if l < end {
					p.block(panel, i, l, j, bottom-i, min(depth, end-l), min(width, n-j))
				}
			}
		}
	}
}

// block multiplies the m×k part of a at (i, l) with the k×n part of b at (l, j).
func (p *blocked[T]) block(panel []float64, i, l, j, m, k, n int) {
	parts, add := parts[T](), p.add || l > 0
	c := kernel.Strided{Data: Floats(p.dst.data[i*p.dst.rowStep+j:]), Row: parts * p.dst.rowStep, Column: 1}
	a := kernel.Strided{Data: Floats(p.a.data[i*p.a.rowStep+l*p.a.columnStep:]), Row: parts * p.a.rowStep, Column: parts * p.a.columnStep}
	from := Floats(p.b.data[l*p.b.rowStep+j*p.b.columnStep:])
	b := kernel.Strided{Data: panel, Row: parts * n, Column: 1}
	switch {
	case panel == nil:
		kernel.Product(c, a, kernel.Strided{Data: from, Row: p.b.rowStep, Column: 1}, m, k, n, add)
	case parts == 1:
		packReal(panel, kernel.Strided{Data: from, Row: p.b.rowStep, Column: p.b.columnStep}, k, n, p.sign)
		kernel.Product(c, a, b, m, k, n, add)
	case p.a.columnStep == 1:
		p.packComplex(panel, from, k, n)
		a.Column = 1
		kernel.Product(c, a, b, m, 2*k, 2*n, add)
	default:
		// The real and imaginary parts of a are not evenly spaced, so each makes a product of its own.
		p.packComplex(panel, from, k, n)
		b.Row *= 2
		kernel.Product(c, a, b, m, k, 2*n, add)
		a.Data, b.Data = a.Data[1:], panel[2*n:]
		kernel.Product(c, a, b, m, k, 2*n, true)
	}
}

// packReal stores sign·b row by row. It goes along whichever axis of b is contiguous.
func packReal(panel []float64, b kernel.Strided, k, n int, sign float64) {
	if b.Column != 1 {
		kernel.Transpose(strided(panel, n), strided(b.Data, b.Column), n, k)
	} else {
		for l := range k {
			copy(panel[l*n:][:n], b.Data[l*b.Row:])
		}
	}
	if sign != 1 {
		Scale(panel, sign, panel[:k*n])
	}
}

// packComplex stores each row z of b, and after it iz, as floats. A real product then gives wz = Re(w)·z + Im(w)·iz.
func (p *blocked[T]) packComplex(panel, b []float64, k, n int) {
	re, im, turn := p.sign, p.sign, 1.0
	if p.b.conjugated {
		im = -im
	}
	if p.a.conjugated {
		turn = -1
	}
	kernel.RealForm(panel, kernel.Strided{Data: b, Row: 2 * p.b.rowStep, Column: 2 * p.b.columnStep}, k, n, re, im, turn)
}
