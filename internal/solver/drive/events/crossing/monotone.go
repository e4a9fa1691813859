package crossing

import "math"

// Monotone reports whether the samples' interpolant resolves them, and keeps most of its slope throughout.
func (s *Samples) Monotone() bool {
	c := interpolate(s)
	slope := c.derivative()
	return math.Abs(slope[0]) > 1.5*slope.variation() && !c.doubtful(nil)
}

// approach visits points close on both sides of the one crossing in a [Monotone] piece. It starts at the zero of
// the samples' interpolant and goes on by secants, since each value of the function may cost a step.
func (r *Finder) approach(p *Piece) {
	c, half := interpolate(&p.Samples), (p.To-p.From)/2
	slopes, x := c.derivative(), 0.0
	for range 5 {
		x = min(max(x-c.at(x)/slopes.at(x), -1), 1)
	}
	near, far := r.Last, Point{p.To, p.Samples[degree]}
	at, slope, least := p.From+half*(1+x), slopes.at(x)/half, 0.75*r.Resolution
	for i, before := 0, near; i < 12 && near.At < at && at < far.At && far.At-near.At > r.Resolution && far.Value != 0; i++ {
		now := Point{at, r.F(at)}
		if i > 0 && math.Abs(now.At-before.At) > 1e-7 {
			slope = (now.Value - before.Value) / (now.At - before.At)
		}
		step := math.Abs(now.Value / slope)
		if step < least {
			step, least = least, 2*least // The function may be flat within its rounding.
		}
		switch before = now; {
		case math.IsNaN(now.Value):
			r.visit(now)
			return
		case Sign(now.Value) == r.Sign:
			near, at = now, at+step
		default:
			far, at = now, at-step
		}
	}
	r.visit(near)
	r.visit(far)
}
