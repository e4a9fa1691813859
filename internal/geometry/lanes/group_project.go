package lanes

import "github.com/cartan/cartan/internal/kernel"

// Restore takes one step toward a compact group, since no more is needed.
func (c group) Restore(y Vec, unit kernel.Expr) Vec {
	if c.Unitary && c.Involution == nil {
		return c.withoutPhase(c.algebra.read(y).polished())
	}
	return c.Project(y, unit)
}

// Project makes the corrections of the plain chart, and leaves to that a matrix that is very far from the
// group or very large. It also leaves to it the subspace of an involution, since S is a function in Go.
func (c group) Project(y Vec, _ kernel.Expr) Vec {
	s, all := c.algebra.shape, zero(y).Plus(1)
	unsettled := all
	switch {
	case c.Involution != nil:
	case c.Unitary:
		y, unsettled = orthonormal(s, y)
		return c.withoutPhase(s.read(c.plain.project(unsettled, y)))
	case c.Rigid:
		y, unsettled = c.toRigid(y)
	case c.Form != nil:
		y, unsettled = settle("Newton toward "+c.Name, s, y, all, c.towardForm)
		y, unsettled = settle("least change toward "+c.Name, s, y, unsettled, c.leastChange)
	case c.Special:
		y, unsettled = settle("toward "+c.Name, s, y, all, c.towardUnitDeterminant)
	default:
		_, _, singular := s.read(y).solve(s.read(y))
		return append(Vec{y[0].Add(singular)}, y[1:]...)
	}
	return c.plain.project(unsettled, y)
}

// withoutPhase divides a special unitary matrix by the root of its determinant.
func (c group) withoutPhase(y dense) Vec {
	if c.Special && c.Complex {
		_, determinant, _ := y.solve(y)
		angle := determinant.im.Atan2(determinant.re).Scale(-1 / float64(c.N))
		y = y.scaledColumns(func(int) number { return number{angle.Cos(), angle.Sin()} })
	}
	return c.algebra.floats(y)
}

func (c group) toRigid(y Vec) (_ Vec, unsettled kernel.Expr) {
	last, point := c.N-1, c.element(y)
	s := shape{last, last, false}
	rotation, unsettled := orthonormal(s, s.floats(point.corner(last)))
	for i, row := range s.read(rotation) {
		copy(point[i], row)
	}
	for _, x := range y[last*c.N:] {
		point[last][last].re = point[last][last].re.Add(x.Sub(x)) // What is not finite stays so.
	}
	return c.algebra.floats(point), unsettled
}

// towardUnitDeterminant takes Newton's step on log det y along its gradient y⁻ᴴ, unless rounding explains it.
func (c group) towardUnitDeterminant(y dense) (next dense, again, declined kernel.Expr) {
	g := y.graph()
	inverse, determinant, _ := y.solve(eye(g, c.N))
	log := realNumber(determinant.abs2().Log().Scale(0.5))
	if c.Complex {
		log.im = determinant.im.Atan2(determinant.re)
	}
	gradient, off := inverse.adjoint(), log.abs2().Sqrt()
	noise := kernel.Dot(shape{}.floats(y.sizes()), shape{}.floats(gradient.sizes())).Scale(epsilon)
	step := log.scaled(off.LessEq(noise).Select(g.Const(0), g.Const(-1).Div(gradient.norm2())))
	next = y.each(func(i, j int) number { return step.mulAdd(gradient[i][j], y[i][j]) })
	return next, noise.Scale(16).RaisedTo(g.Const(converged)).Less(off), or(exceeds(off, 0.5), determinant.re.Less(g.Const(0)))
}

// A formDefect is J⁻¹yᵀJy − I, with its length, a bound on its rounding, and whether any entry stands out from that.
type formDefect struct {
	defect, noise  dense
	off, standsOut kernel.Expr
}

func (c group) formDefect(y dense) (d formDefect) {
	g, inverse := y.graph(), c.invert(y)
	d.defect, d.noise = inverse.mul(y).plusIdentity(-1), inverse.sizes().mul(y.sizes()).scaled(g.Const(4*epsilon))
	d.off = d.defect.norm2().Sqrt()
	_, d.standsOut = aboveNoise(d.defect, d.noise)
	return d
}

// aboveNoise clears the entries of a that are within the noise, and says whether any is left.
func aboveNoise(a, noise dense) (_ dense, anyLeft kernel.Expr) {
	nought := realNumber(a.graph().Const(0))
	anyLeft = nought.re
	return a.each(func(i, j int) number {
		within := a[i][j].abs2().LessEq(noise[i][j].abs2())
		anyLeft = within.Select(anyLeft, a.graph().Const(1))
		return choose(within, nought, a[i][j])
	}), anyLeft
}

// towardForm is y(3I − J⁻¹yᵀJy)/2. It declines a y that is large enough to magnify rounding.
func (c group) towardForm(y dense) (next dense, again, declined kernel.Expr) {
	d := c.formDefect(y)
	next = y.mul(d.defect).scaledPlus(d.standsOut.Scale(-0.5), y)
	return next, and(d.standsOut, exceeds(d.off, converged)), and(d.standsOut, or(exceeds(d.off, 0.5), exceeds(y.norm2(), 4*float64(c.N))))
}

// leastChange takes a Gauss–Newton step on E = yᵀJy − J. That is −Jᵀ·ȳ·V̄·S·Vᴴ, where V holds y's right
// singular vectors and Sᵢⱼ = (VᵀEV)ᵢⱼ/(σᵢ² + σⱼ²). They come from yᴴy, so it declines a y whose least σ² is lost there,
// and also one that towardForm would have taken but for its defect.
func (c group) leastChange(y dense) (next dense, again, declined kernel.Expr) {
	const largest2 = 1e7
	g, d := y.graph(), c.formDefect(y)
	timesJ := func(a dense) dense {
		return a.each(func(i, j int) number {
			k, sign := c.Form(i)
			return a[k][j].scaled(g.Const(sign))
		})
	}
	values, v := y.gram().eigen(c.Complex)
	s, changes := aboveNoise(v.conj().adjoint().mul(timesJ(d.defect).mul(v)), v.sizes().adjoint().mul(timesJ(d.noise).sizes().mul(v.sizes())))
	s = s.each(func(i, j int) number { return s[i][j].scaled(d.standsOut.Div(values[i].Add(values[j]))) })
	step := timesJ(y.mul(v).conj().mul(s).mul(v.adjoint()))
	if !c.Orthogonal {
		step = step.neg() // Jᵀ = −J
	}
	return y.add(step.neg()), and(and(d.standsOut, changes), exceeds(d.off, converged)), or(exceeds(y.norm2(), largest2), not(exceeds(y.norm2(), 4*float64(c.N))))
}

// ProjectsInGo reports whether a chart leaves the projection of every lane to the plain chart.
func ProjectsInGo(c Chart) bool {
	if e, ok := c.(embedded); ok {
		c = e.space
	}
	g, ok := unshared(c).(interface{ hasInvolution() bool })
	return ok && g.hasInvolution()
}

func (c group) hasInvolution() bool { return c.Involution != nil }
