package lanes

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// A smallDefinite is the chart of real matrices up to 3×3. A short θ takes polynomials, and
// a long one its eigenvectors. Neither needs a loop.
type smallDefinite struct{ definite }

// With θ = m·I + T and T traceless, θ is short while |m| ≤ shortRadius and
// p = ½ tr T² ≤ shortSpread. Then T's eigenvalues are within shortRadius too,
// and the squares of half their gaps are at most p.
const (
	shortSpread = 2
	shortRadius = 1.633
)

var (
	// eˣ − 1 and exp(−x/2) for |x| ≤ shortRadius.
	growth = append([]float64{0},
		kernel.Economize(func(k int) float64 { return kernel.InverseFactorial(k + 1) }, -shortRadius, shortRadius, 17)...)
	halfDecay = kernel.Economize(func(k int) float64 { return math.Pow(-0.5, float64(k)) * kernel.InverseFactorial(k) },
		-shortRadius, shortRadius, 15)
	// (√x/sinh √x − 1)/x for x ≤ shortSpread.
	shortShrink = func() []float64 {
		series := shrinkSeries(40)
		return kernel.Economize(func(k int) float64 { return series[k] }, 0, shortSpread, 12)
	}()
)

// shrinkSeries is (√x/sinh √x − 1)/x, cut after the given number of terms.
func shrinkSeries(terms int) []float64 {
	series := slices.Clone(Stretch(terms))
	for k := 0; k < len(series); k += 2 {
		series[k] = -series[k]
	}
	return series
}

// A traceless is T = θ − m·I, with T³ = p·T + q.
type traceless struct {
	t, t2   matrix
	m, p, q kernel.Expr
}

func (c smallDefinite) traceless(theta Vec) (s traceless) {
	s.t = byTriangle(theta, c.n)
	s.m = s.t.trace().Scale(1 / float64(c.n))
	s.t = s.t.plusDiagonal(s.m.Neg(), c.n)
	s.t2 = s.t.mulTransposed(s.t)
	s.p, s.q = s.t2.trace().Scale(0.5), s.t.determinant()
	return s
}

func (s traceless) long() kernel.Expr {
	return exceeds(s.m.Abs(), shortRadius).Select(s.m.Graph().Const(1), exceeds(s.p, shortSpread))
}

// function returns scale·f(T) + shift·I for the series f.
func (s traceless) function(series []float64, scale, shift kernel.Expr) matrix {
	q := cubic{s.q, s.p, s.p.Graph().Const(0)}.reduce(series)
	return s.t.scaledPlus(q[1].Mul(scale), s.t2.scaled(q[2].Mul(scale))).plusDiagonal(q[0].MulAdd(scale, shift), 3)
}

// Exp adds a short step's change to y, which keeps L's rounding out of it.
func (c smallDefinite) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	y, lower := byTriangle(frame, c.n), byTriangle(frame[len(theta):], c.n).lower()
	s := c.traceless(theta)
	scalar := kernel.Poly(s.m, growth)
	change := lower.sandwich(s.function(growth, scalar.Plus(1), scalar))
	short := add(y.triangle(c.n), change.triangle(c.n))

	values, vectors := byTriangle(theta, c.n).eigen(c.n)
	turned := lower.mul(vectors)
	factor := matrixOf(func(i, j int) kernel.Expr { return turned[i][j].Mul(values[j].Scale(0.5).Exp()) })
	long := factor.mulTransposed(factor).triangle(c.n)
	return byTriangle(rarely(s.long(), long, short), c.n).rows(c.n), theta, zero(theta)
}

func (c smallDefinite) Pull(frame, theta, v Vec) Vec {
	w, s := byTriangle(c.Lift(frame, v), c.n), c.traceless(theta)
	short := c.pullShort(s, w).triangle(c.n)
	return rarely(s.long(), c.pullLong(byTriangle(theta, c.n), w).triangle(c.n), short)
}

// pullShort is K + tail(x)·xK, with K = exp(−θ/2)·w·exp(−θ/2) and x = ¼[T, [T, ·]].
// The inner bracket is skew, and on its axial vector x acts as X = p − ¾T².
func (c smallDefinite) pullShort(s traceless, w matrix) matrix {
	g := s.p.Graph()
	k := s.function(halfDecay, kernel.Poly(s.m, halfDecay), g.Const(0)).sandwich(w)

	series := shortShrink
	if c.terms >= 0 {
		series = shrinkSeries(c.terms)
	}
	p2 := s.p.Mul(s.p)
	determinant := p2.Mul(s.p).Scale(1.0 / 16).Sub(s.q.Mul(s.q).Scale(27.0 / 64))
	tail := cubic{determinant, p2.Scale(-9.0 / 16), s.p.Scale(1.5)}.reduce(series)
	x := s.t2.scaled(g.Const(-0.75)).plusDiagonal(s.p, 3)

	bracket := times(g.Const(0.25), s.t.mul(k).axial())
	once := x.apply(bracket)
	skew := crossMatrix(timesPlus(tail[2], x.apply(once), timesPlus(tail[1], once, times(tail[0], bracket))))
	half := s.t.mul(skew)
	return symmetricOf(func(i, j int) kernel.Expr { return k[i][j].Add(half[i][j].Add(half[j][i])) })
}

// pullLong scales w in θ's eigenvectors.
func (c smallDefinite) pullLong(theta, w matrix) matrix {
	values, vectors := theta.eigen(c.n)
	w = vectors.transposed().sandwich(w)
	return vectors.sandwich(symmetricOf(func(i, j int) kernel.Expr { return w[i][j].Mul(c.shrink(values, i, j)) }))
}
