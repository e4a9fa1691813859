package pace

import "math"

// A guard is the first branch of a formula such as where(t == 0, a, b / t). The formula jumps
// there, so steps stay a float or two away, where b/t is huge or overflows. The rate at the
// guard's own time is then the one to use.
type guard struct {
	// isSingular reports whether a lane's rate is singular between its start and the first time of its step.
	isSingular func(lane int) bool
	// used flags the lanes that use their guards.
	used []bool
}

// TestStartsWith gives the pacer its test for a singular start.
func (p *Pacer) TestStartsWith(isSingular func(lane int) bool) { p.guard.isSingular = isSingular }

// isBesideZero reports whether t is so near 0 that 1/t may overflow.
func isBesideZero(t float64) bool { return t != 0 && math.Abs(t) < 1e-300 }

// BesideZero returns a time just beside 0 at which a lane's attempt took the rate, if there is one.
func (p *Pacer) BesideZero(l int) (t float64, found bool) {
	if t = p.firstTime[l]; !isBesideZero(t) {
		t = p.lastTime[l]
	}
	return t, isBesideZero(t)
}

// UseGuard has a judged lane try again, with the rate at 0 in place of that just beside it.
func (p *Pacer) UseGuard(l int) { p.guard.used[l], p.b.Fresh[l] = true, true }

// heedGuard lets a lane's step evaluate the rate at a guard, if it must.
func (p *Pacer) heedGuard(l int) {
	b, g := p.b, &p.guard
	atStart := p.Steps[l] == 0 && p.firstTime[l] != b.T[l] && !p.horizon.isBreak(b.T[l])
	if g.used[l] = g.used[l] || atStart && p.Rejected[l] == 0 && g.isSingular(l); !g.used[l] {
		return
	}
	if atStart {
		p.firstTime[l], b.Fresh[l] = b.T[l], true
	}
	for _, t := range [...]*float64{&p.firstTime[l], &p.lastTime[l]} {
		if isBesideZero(*t) {
			*t, b.Fresh[l] = 0, true
		}
	}
}
