package lanes

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// MaxDefinite is the largest n of [Definite].
const MaxDefinite = 3

// Definite returns the chart of the symmetric positive definite n×n
// matrices: Exp = L·exp(θ)·Lᵀ with Cholesky's y = L·Lᵀ. The coordinates are θ's
// lower triangle, and the frame is those of y, L and L⁻¹.
//
// A short θ takes polynomials, and a long one its eigenvectors.
func Definite(n, terms int) Chart { return definite{n, terms} }

type definite struct{ n, terms int }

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

func (c definite) Key() string            { return fmt.Sprint("definite ", c.n, " ", c.terms) }
func (definite) Tangent(_, theta Vec) Vec { return theta }

// factor returns L, its inverse, and whether y is positive definite to working
// precision: rounding y's entries must move it by less than 1/64. That move is
// ε times the last result.
func (c definite) factor(y matrix) (lower, inverse matrix, sound, rounding kernel.Expr) {
	g := y[0][0].Graph()
	// y = U·D·Uᵀ comes first, since sound needs no root.
	unit, undo, rest := identity(g), identity(g), y
	sound, rounding = g.Const(1), g.Const(0)
	for k := range c.n {
		perPivot := reciprocal(rest[k][k])
		for i := k + 1; i < c.n; i++ {
			unit[i][k] = rest[i][k].Mul(perPivot)
			for j := k + 1; j <= i; j++ {
				rest[i][j] = unit[i][k].Neg().MulAdd(rest[j][k], rest[i][j])
			}
			undo[i] = [3]kernel.Expr(timesPlus(unit[i][k].Neg(), undo[k][:], undo[i][:]))
		}
		for j := range k + 1 {
			rounding = undo[k][j].Mul(y[j][j]).MulAdd(undo[k][j].Mul(perPivot), rounding)
		}
		sound = exceeds(rest[k][k], 0).Select(sound, g.Const(0))
	}
	lower = matrixOf(func(i, j int) kernel.Expr { return unit[i][j].Mul(rest[j][j].Sqrt()) })
	inverse = matrixOf(func(i, j int) kernel.Expr { return undo[i][j].Mul(reciprocal(rest[i][i].Sqrt())) })
	return lower, inverse, rounding.Less(g.Const(0x1p52/64)).Select(sound, g.Const(0)), rounding
}

func (c definite) Center(y Vec, _ kernel.Expr) Vec {
	point := byRows(y, c.n)
	lower, inverse, sound, _ := c.factor(point)
	return slices.Concat(point.triangle(c.n), lower.triangle(c.n), onlyIf(sound, inverse.triangle(c.n)))
}

func (c definite) unpack(frame Vec) (y, lower, inverse matrix) {
	dim := len(frame) / 3
	return byTriangle(frame, c.n), byTriangle(frame[dim:], c.n).lower(), byTriangle(frame[2*dim:], c.n).lower()
}

func (c definite) Lift(frame, v Vec) Vec {
	_, _, inverse := c.unpack(frame)
	return inverse.sandwich(byRows(v, c.n).symmetricPart()).triangle(c.n)
}

// A traceless is T = θ − m·I, with T³ = p·T + q.
type traceless struct {
	t, t2   matrix
	m, p, q kernel.Expr
}

func (c definite) traceless(theta Vec) (s traceless) {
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
func (c definite) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	y, lower, _ := c.unpack(frame)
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

func (c definite) Pull(frame, theta, v Vec) Vec {
	w, s := byTriangle(c.Lift(frame, v), c.n), c.traceless(theta)
	short := c.pullShort(s, w).triangle(c.n)
	return rarely(s.long(), c.pullLong(byTriangle(theta, c.n), w).triangle(c.n), short)
}

// pullShort is K + tail(x)·xK, with K = exp(−θ/2)·w·exp(−θ/2) and x = ¼[T, [T, ·]].
// The inner bracket is skew, and on its axial vector x acts as X = p − ¾T².
func (c definite) pullShort(s traceless, w matrix) matrix {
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

// pullLong divides entry i, j of w, in θ's eigenvectors, by
// exp((λᵢ + λⱼ)/2)·sinhc((λᵢ − λⱼ)/2).
func (c definite) pullLong(theta, w matrix) matrix {
	values, vectors := theta.eigen(c.n)
	w = vectors.transposed().sandwich(w)
	return vectors.sandwich(symmetricOf(func(i, j int) kernel.Expr {
		entry := w[i][j].Mul(values[i].Scale(-0.5).Exp()).Mul(values[j].Scale(-0.5).Exp())
		if i == j {
			return entry
		}
		half := values[i].Sub(values[j]).Scale(0.5)
		g, _ := hyperbolicArc(half.Mul(half)).dExpInv(c.terms)
		return entry.Mul(g)
	}))
}

func (c definite) Norm2(_, theta Vec) kernel.Expr { return byTriangle(theta, c.n).symmetricNorm2() }

// Normal2 measures entry i, j against √(yᵢᵢyⱼⱼ).
func (c definite) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	y, _, _ := c.unpack(frame)
	rate := byRows(v, c.n)
	normal2, whole2 = zero(v), zero(v)
	for i := range c.n {
		for j := range c.n {
			addSquare := func(sum, x kernel.Expr) kernel.Expr {
				return x.Mul(reciprocal(y[i][i])).MulAdd(x.Mul(reciprocal(y[j][j])), sum)
			}
			if whole2 = addSquare(whole2, rate[i][j]); j < i {
				normal2 = addSquare(normal2, rate[i][j].Sub(rate[j][i]))
			}
		}
	}
	return normal2.Scale(0.5), whole2
}

func (c definite) Restore(y Vec, unit kernel.Expr) Vec { return c.Project(y, unit) }

func (c definite) Project(y Vec, _ kernel.Expr) Vec {
	point := byRows(y, c.n).symmetricPart()
	_, _, sound, _ := c.factor(point)
	return onlyIf(sound, point.rows(c.n))
}

func (c definite) Rounding(y Vec) kernel.Expr {
	_, _, _, rounding := c.factor(byRows(y, c.n))
	return rounding.Scale(0x1p-52)
}
