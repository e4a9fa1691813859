package kernel

import "math"

// tileHeight is the most rows of a product whose sums stay in registers.
const tileHeight = 6

// A Strided is a matrix whose entry (i, j) is Data[i·Row + j·Column].
type Strided struct {
	Data        []float64
	Row, Column int
}

// holds reports whether the data reaches to the last of so many rows and columns.
func (s Strided) holds(rows, columns int) bool {
	return s.Row >= 0 && s.Column >= 0 && (rows-1)*s.Row+(columns-1)*s.Column < len(s.Data)
}

// Product sets the m×n matrix c to a·b, or with add to c + a·b, for a of m×k and b of k×n. None of the sizes may be 0,
// and the rows of c and b must be contiguous. Each entry is one chain of multiply-adds in the order of k, so its bits
// depend neither on the level nor on how a larger product is divided.
//
// It is quickest on operands that fit the caches.
func Product(c, a, b Strided, m, k, n int, add bool) {
	if min(m, k, n) < 1 || c.Column != 1 || b.Column != 1 || !c.holds(m, n) || !a.holds(m, k) || !b.holds(k, n) {
		panic("kernel: the operands of Product do not fit its sizes")
	}
	if !productNative(c, a, b, m, k, n, add) {
		productGo(c, a, b, m, k, n, add)
	}
}

func productGo(c, a, b Strided, m, k, n int, add bool) {
	for i := range m {
		sums, weights := c.Data[i*c.Row:][:n], a.Data[i*a.Row:]
		if !add {
			clear(sums)
		}
		j := 0
		for ; j+4 <= n; j += 4 {
			to := (*[4]float64)(sums[j:])
			w, x, y, z := to[0], to[1], to[2], to[3]
			for l := range k {
				weight, row := weights[l*a.Column], (*[4]float64)(b.Data[l*b.Row+j:])
				w, x, y, z = math.FMA(weight, row[0], w), math.FMA(weight, row[1], x), math.FMA(weight, row[2], y), math.FMA(weight, row[3], z)
			}
			*to = [4]float64{w, x, y, z}
		}
		for ; j < n; j++ {
			sum := sums[j]
			for l := range k {
				sum = math.FMA(weights[l*a.Column], b.Data[l*b.Row+j], sum)
			}
			sums[j] = sum
		}
	}
}
