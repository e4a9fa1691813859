package linalg

import "github.com/cartan/cartan/internal/kernel"

// Tall multiplies n×p matrices with each other and with p×p ones. Those are bound by memory, so a call makes
// several products in one pass, a block of rows at a time.
//
// The products are real: a complex row is 2p floats, and a complex weight a 2×2 block. Short rows are taken
// several at a time, so that they fill the vector registers.
type Tall[T Scalar] struct {
	n, p int
	// A row has so many floats, and a wide row is fold rows. A block has so many floats.
	row, fold, wide, block int
	// squares has a wide×wide matrix for each product of a pass.
	squares [maxProducts][]float64
	scratch []float64
}

// An Overlap asks for the p×p matrix Dst = XᴴY.
type Overlap[T Scalar] struct{ Dst, X, Y []T }

// A Term is X·Weights, for p×p weights.
type Term[T Scalar] struct{ X, Weights []T }

const (
	// maxProducts is the most overlaps or terms of one pass.
	maxProducts = 3
	// A block has about tallFloats floats, and a multiple of tallRows wide rows.
	tallFloats, tallRows = 768, 48
	// tileWidth is the number of floats that fill a row of the product's tile.
	tileWidth = 8
)

// NewTall returns a workspace for n×p matrices.
func NewTall[T Scalar](n, p int) *Tall[T] {
	t := &Tall[T]{n: n, p: p, row: p * parts[T](), fold: 1}
	if n >= tallRows {
		t.fold = max(1, tileWidth/t.row)
	}
	t.wide = t.fold * t.row
	t.block = t.wide * tallRows * max(1, tallFloats/(t.wide*tallRows))
	for i := range t.squares {
		t.squares[i] = make([]float64, t.wide*t.wide)
	}
	t.scratch = make([]float64, min(t.block, n*t.row))
	return t
}

// blockAt returns the shape of the block that starts at a float. The last few rows may not fill a wide one.
func (t *Tall[T]) blockAt(at int) (rows, width int) {
	switch rest := t.n*t.row - at; {
	case at == 0 && t.fold == 1 && rest <= t.block:
		return t.n, t.row
	case rest >= t.wide:
		return min(rest, t.block) / t.wide, t.wide
	default:
		return rest / t.row, t.row
	}
}

func strided(data []float64, row int) kernel.Strided {
	return kernel.Strided{Data: data, Row: row, Column: 1}
}

// Overlaps computes up to three overlaps.
func (t *Tall[T]) Overlaps(overlaps ...Overlap[T]) {
	for at := 0; at < t.n*t.row; {
		rows, width := t.blockAt(at)
		for i := range overlaps {
			x := kernel.Strided{Data: Floats(overlaps[i].X)[at:], Row: 1, Column: width}
			kernel.Product(strided(t.squares[i], t.wide), x, strided(Floats(overlaps[i].Y)[at:], width), width, rows, width, at > 0)
		}
		at += rows * width
	}
	for i := range overlaps {
		t.gather(overlaps[i].Dst[:t.p*t.p], t.squares[i])
	}
}

// gather adds up the diagonal blocks of a real product of wide rows.
func (t *Tall[T]) gather(dst []T, sums []float64) {
	if t.wide == t.p {
		copy(Floats(dst), sums)
		return
	}
	clear(dst)
	for f := range t.fold {
		for i := range t.p {
			to, from := dst[i*t.p:][:t.p], sums[(f*t.row+i*parts[T]())*t.wide+f*t.row:]
			for j := range to {
				if IsComplex[T]() {
					to[j] += Of[T](from[2*j]+from[t.wide+2*j+1], from[2*j+1]-from[t.wide+2*j])
				} else {
					to[j] += Of[T](from[j], 0)
				}
			}
		}
	}
}

// spread returns the real matrix that does to a wide row what the weights do to each row. It may overwrite square.
func (t *Tall[T]) spread(square []float64, weights []T) []float64 {
	if t.wide == t.p {
		return Floats(weights)
	}
	if t.fold > 1 {
		clear(square)
	}
	for f := range t.fold {
		for i := range t.p {
			to := square[(f*t.row+i*parts[T]())*t.wide+f*t.row:]
			for j, w := range weights[i*t.p:][:t.p] {
				if IsComplex[T]() {
					to[2*j], to[2*j+1], to[t.wide+2*j], to[t.wide+2*j+1] = Re(w), Im(w), -Im(w), Re(w)
				} else {
					to[j] = Re(w)
				}
			}
		}
	}
	return square
}

// Mix sets dst to the sum of up to three terms, and then adds base unless that is nil. With a base, dst may be
// the base or any X. An entry that is not finite may spread to neighbouring rows.
func (t *Tall[T]) Mix(dst, base []T, terms ...Term[T]) {
	t.mix(Floats(dst), Floats(base), false, terms)
}

// Add adds up to three terms to dst.
func (t *Tall[T]) Add(dst []T, terms ...Term[T]) { t.mix(Floats(dst), nil, true, terms) }

func (t *Tall[T]) mix(dst, base []float64, add bool, terms []Term[T]) {
	var weights [maxProducts][]float64
	for i := range terms {
		weights[i] = t.spread(t.squares[i], terms[i].Weights)
	}
	for at := 0; at < t.n*t.row; {
		rows, width := t.blockAt(at)
		sum := dst[at:]
		if base != nil {
			sum = t.scratch
		}
		for i := range terms {
			kernel.Product(strided(sum, width), strided(Floats(terms[i].X)[at:], width), strided(weights[i], t.wide), rows, width, width, add || i > 0)
		}
		if base != nil {
			Sum(dst[at:], 1, sum[:rows*width], 1, base[at:])
		}
		at += rows * width
	}
}
