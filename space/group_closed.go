package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A closedForm is exp and dExp⁻¹ on a small group.
//
// On so(3), su(2) and sl(2) the operator [·, θ, θ] = ¼ad²θ is 0 along θ and one
// number x across it. So with g = √x/sinh √x,
//
//	dExp⁻¹ exp(ad θ/2) A = A + α[θ, A] + β[θ, [θ, A]]
//	α = g·sinhc √x/2,   β = (g·cosh √x − 1)/4x.
type closedForm[T scalar] interface {
	// move sets change to exp θ − I and returns θ's reach, unless it declines θ.
	// It may keep θ.
	move(change, theta []T) (reach float64, ok bool)
	// pull replaces A by dExp⁻¹ exp(ad θ/2) A, for the latest θ.
	pull(a []T)
}

// closedForm returns nil for a group that has none.
func (g group[T]) closedForm(terms int) closedForm[T] {
	var closed any
	switch isComplex := linalg.IsComplex[T](); {
	case g.family == specialUnitary && !isComplex && g.n == 3:
		closed = &rotationForm{terms: terms, stride: 3}
	case g.family == rigid && g.n == 4 && terms < 0:
		closed = &screwForm{rotationForm: rotationForm{terms: terms, stride: 4}}
	case g.family == specialUnitary && isComplex && g.n == 2,
		(g.family == specialLinear || g.family == symplectic) && !isComplex && g.n == 2:
		return &tracelessForm[T]{terms: terms}
	}
	form, _ := closed.(closedForm[T])
	return form
}

// pullWeights returns α and β.
func pullWeights(a *arc, terms int) (alpha, beta float64) {
	g, tail := a.dExpInv(terms)
	return g * a.sinc / 2, (tail*a.cos + a.cosTail) / 4
}

// A tracelessForm serves su(2) and the real sl(2), where θ² = x·I with x real.
type tracelessForm[T scalar] struct {
	terms int
	theta [3]T // its entries 00, 01 and 10
	arc   arc
}

func (f *tracelessForm[T]) move(change, theta []T) (reach float64, ok bool) {
	f.theta = [3]T(theta)
	x := linalg.Re(theta[0]*theta[0] + theta[1]*theta[2])
	if x > 1 { // cosh − sinh would lose the direction that shrinks.
		return 0, false
	}
	f.arc = newArc(x)
	linalg.Scale(change, f.arc.sinc, theta)
	linalg.AddDiagonal(change, linalg.Of[T](x*f.arc.cosTail, 0), 2)
	return math.Sqrt(max(-x, 0)) / math.Pi, true
}

// ad returns [θ, a], both by their entries 00, 01 and 10.
func (f *tracelessForm[T]) ad(a [3]T) [3]T {
	t := &f.theta
	upper, lower := t[0]*a[1]-t[1]*a[0], t[2]*a[0]-t[0]*a[2]
	return [3]T{t[1]*a[2] - t[2]*a[1], upper + upper, lower + lower}
}

func (f *tracelessForm[T]) pull(a []T) {
	alpha, beta := pullWeights(&f.arc, f.terms)
	once := f.ad([3]T(a))
	for i, twice := range f.ad(once) {
		a[i] += linalg.Times(alpha, once[i]) + linalg.Times(beta, twice)
	}
	a[3] = -a[0]
}

type vector3 struct{ x, y, z float64 }

func (a vector3) dot(b vector3) float64 { return a.x*b.x + a.y*b.y + a.z*b.z }

func (a vector3) cross(b vector3) vector3 {
	return vector3{a.y*b.z - a.z*b.y, a.z*b.x - a.x*b.z, a.x*b.y - a.y*b.x}
}

// plus returns a + s·b.
func (a vector3) plus(s float64, b vector3) vector3 {
	return vector3{a.x + s*b.x, a.y + s*b.y, a.z + s*b.z}
}

// A rotationForm is Rodrigues's formula on so(3), where ad θ = ω× and x = −|ω|²/4.
type rotationForm struct {
	terms, stride int
	omega         vector3
	arc           arc
}

// axis reads the vector of a skew matrix.
func (f *rotationForm) axis(a []float64) vector3 { return vector3{a[2*f.stride+1], a[2], a[f.stride]} }

// setAxis is the reverse of axis.
func (f *rotationForm) setAxis(a []float64, w vector3) {
	n := f.stride
	a[1], a[2], a[n], a[n+2], a[2*n], a[2*n+1] = -w.z, w.y, w.z, -w.x, -w.y, w.x
}

func (f *rotationForm) move(change, theta []float64) (reach float64, ok bool) {
	w := f.axis(theta)
	f.omega, f.arc = w, newArc(-w.dot(w)/4)
	s, c := f.arc.sinc*f.arc.cos, f.arc.sinc*f.arc.sinc/2 // sin φ/φ and (1 − cos φ)/φ²
	xy, xz, yz := c*w.x*w.y, c*w.x*w.z, c*w.y*w.z
	*(*[3]float64)(change) = [3]float64{-c * (w.y*w.y + w.z*w.z), xy - s*w.z, xz + s*w.y}
	*(*[3]float64)(change[f.stride:]) = [3]float64{xy + s*w.z, -c * (w.x*w.x + w.z*w.z), yz - s*w.x}
	*(*[3]float64)(change[2*f.stride:]) = [3]float64{xz - s*w.y, yz + s*w.x, -c * (w.x*w.x + w.y*w.y)}
	return math.Sqrt(-f.arc.x) / math.Pi, true
}

func (f *rotationForm) pull(a []float64) {
	alpha, beta := pullWeights(&f.arc, f.terms)
	spin := f.axis(a)
	once := f.omega.cross(spin)
	f.setAxis(a, spin.plus(alpha, once).plus(beta, f.omega.cross(once)))
}

// A screwForm serves se(3), which is so(3) over the dual numbers: the
// translation is the derivative of the rotation's formula along (u, A's own).
type screwForm struct {
	rotationForm
	u vector3
}

func (f *screwForm) move(change, theta []float64) (reach float64, ok bool) {
	reach, ok = f.rotationForm.move(change, theta)
	f.u = vector3{theta[3], theta[7], theta[11]}
	a, once := &f.arc, f.omega.cross(f.u)
	p := f.u.plus(a.sinc*a.sinc/2, once).plus((a.sinTail*a.cos+a.cosTail)/4, f.omega.cross(once))
	change[3], change[7], change[11] = p.x, p.y, p.z
	clear(change[12:])
	return reach, ok
}

func (f *screwForm) pull(a []float64) {
	alpha, beta := pullWeights(&f.arc, Exact)
	slope := -1.0 / 180 // dβ/dx. Its formula cancels near 0, where its factor is smaller still.
	if x := f.arc.x; x < -1e-8 {
		slope = (1 - 12*beta - 16*x*beta*beta) / (8 * x)
	}
	w, spin, drift := f.omega, f.axis(a), vector3{a[3], a[7], a[11]}
	once, dualOnce := w.cross(spin), w.cross(drift).plus(1, f.u.cross(spin))
	twice, dualTwice := w.cross(once), w.cross(dualOnce).plus(1, f.u.cross(once))
	f.setAxis(a, spin.plus(alpha, once).plus(beta, twice))
	drift = drift.plus(alpha, dualOnce).plus(beta, dualTwice).plus(-slope*w.dot(f.u)/2, twice)
	a[3], a[7], a[11] = drift.x, drift.y, drift.z
}
