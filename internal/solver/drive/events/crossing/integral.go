package crossing

import "math"

// Weights returns those with which the samples add up to the coefficient of Tₖ in their interpolant.
func Weights(k int) (weights Samples) {
	for j := range weights {
		var unit Samples
		unit[j] = 1
		weights[j] = unit.coefficient(k)
	}
	return weights
}

// MeanWeights returns those with which the samples add up to the mean of their interpolant. It is Clenshaw and Curtis's rule.
func MeanWeights() (mean Samples) {
	for k := 0; k <= degree; k += 2 {
		for j, w := range Weights(k) {
			mean[j] += w / float64(1-k*k)
		}
	}
	return mean
}

// An Integral is an antiderivative of the interpolant of some samples, as a function on [0, 1].
type Integral struct {
	// The interpolant is base plus slope, and the antiderivative of slope is sum.
	base  float64
	slope series
	sum   [Nodes + 1]float64
	// constant says that slope is zero.
	constant bool
}

// Set makes p the integral of some samples.
func (p *Integral) Set(samples Samples) {
	p.base, p.constant = samples[0], true
	for j := range samples {
		samples[j] -= p.base
		p.constant = p.constant && samples[j] == 0
	}
	if p.constant {
		return
	}
	p.slope = interpolate(&samples)
	var c [Nodes + 2]float64
	copy(c[:], p.slope[:])
	c[0] *= 2
	for k := 1; k <= Nodes; k++ {
		p.sum[k] = (c[k-1] - c[k+1]) / float64(4*k)
	}
}

// At returns the integral at s.
func (p *Integral) At(s float64) float64 {
	if p.constant {
		return p.base * s
	}
	return p.base*s + clenshaw(p.sum[:], 2*s-1)
}

// Reach returns where the integral reaches a level between from and to, at which it has the values low and high.
// It takes Newton's steps while they stay within the bracket, and otherwise bisects.
func (p *Integral) Reach(level, from, to, low, high float64) float64 {
	if level <= low {
		return from
	}
	s := min(to, from+(to-from)*(level-low)/(high-low))
	for i := 0; i < 100 && !p.constant; i++ {
		excess := p.At(s) - level
		if excess > 0 {
			to = s
		} else {
			from = s
		}
		next := s - excess/(p.base+p.slope.at(2*s-1))
		switch {
		case !(from <= next && next <= to):
			next = (from + to) / 2
		case math.Abs(next-s) < 1e-8:
			return next // Its error is about the square of that.
		}
		s = next
	}
	return s
}
