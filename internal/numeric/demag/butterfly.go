package demag

import (
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/fft"
)

// A value is a complex number in each lane.
type value struct{ re, im kernel.Expr }

func constant(g *kernel.Graph, z complex128) value { return value{g.Const(real(z)), g.Const(imag(z))} }

func (a value) add(b value) value { return value{a.re.Add(b.re), a.im.Add(b.im)} }

func (a value) sub(b value) value { return value{a.re.Sub(b.re), a.im.Sub(b.im)} }

func (a value) mul(b value) value {
	return value{a.re.Mul(b.re).Sub(a.im.Mul(b.im)), a.re.Mul(b.im).Add(a.im.Mul(b.re))}
}

// addScaled returns a + c·b.
func (a value) addScaled(c float64, b value) value {
	factor := a.re.Graph().Const(c)
	return value{b.re.MulAdd(factor, a.re), b.im.MulAdd(factor, a.im)}
}

// timesMinusI returns −i·a.
func (a value) timesMinusI() value { return value{a.im, a.re.Neg()} }

func (a value) conj() value { return value{a.re, a.im.Neg()} }

// dft returns X[k] = Σ x[j] exp(−2πi jk/n), for n with the prime factors 2, 3 and 5.
func dft(x []value) []value {
	n := len(x)
	switch n {
	case 1:
		return x
	case 2:
		return []value{x[0].add(x[1]), x[0].sub(x[1])}
	case 3, 5:
		return oddDFT(x)
	}
	// Split n = p·q. If the two are coprime, no twiddles are needed (Good and Thomas).
	p := 2
	for n%p != 0 {
		p++
	}
	power := p
	for n%(power*p) == 0 {
		power *= p
	}
	coprime := power < n
	if coprime {
		p = power
	}
	q := n / p
	columns := make([][]value, q)
	for j := range q {
		column := make([]value, p)
		for i := range p {
			if column[i] = x[i*q+j]; coprime {
				column[i] = x[(i*q+j*p)%n]
			}
		}
		columns[j] = dft(column)
	}
	result := make([]value, n)
	for i := range p {
		row := make([]value, q)
		for j := range q {
			if row[j] = columns[j][i]; !coprime {
				row[j] = row[j].mul(constant(x[0].re.Graph(), fft.Root(i*j, n)))
			}
		}
		row = dft(row)
		for k := i; k < n; k += p {
			if result[k] = row[k/p]; coprime {
				result[k] = row[k%q]
			}
		}
	}
	return result
}

// oddDFT pairs input j with n − j, and output k with n − k, which makes all factors real.
func oddDFT(x []value) []value {
	n := len(x)
	result := make([]value, n)
	result[0] = x[0]
	for k := 1; 2*k < n; k++ {
		result[0] = result[0].add(x[k].add(x[n-k]))
		// The first sine is factored out of the odd part, to be fused into the last sums.
		even, odd, sine := x[0], constant(x[0].re.Graph(), 0), -imag(fft.Root(k, n))
		for j := 1; 2*j < n; j++ {
			w := fft.Root(j*k, n)
			even = even.addScaled(real(w), x[j].add(x[n-j]))
			odd = odd.addScaled(-imag(w)/sine, x[j].sub(x[n-j]))
		}
		result[k], result[n-k] = even.addScaled(sine, odd.timesMinusI()), even.addScaled(-sine, odd.timesMinusI())
	}
	return result
}
