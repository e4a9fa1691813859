package crossing

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A series is Σ cₖ Tₖ(x) on [−1, 1].
type series [Nodes]float64

func interpolate(samples *Samples) (c series) {
	for k := range c {
		c[k] = samples.coefficient(k)
	}
	return c
}

// coefficient returns cₖ of the series through the samples.
func (s *Samples) coefficient(k int) float64 {
	sum := (s[0]*cosines[k][0] + s[degree]*cosines[k][degree]) / 2
	for j := 1; j < degree; j++ {
		sum += s[j] * cosines[k][j]
	}
	if k == 0 || k == degree {
		return sum / degree
	}
	return sum * 2 / degree
}

func (c *series) at(x float64) float64 { return clenshaw(c[:], x) }

// clenshaw is Σ cₖ Tₖ(x), by Clenshaw's recurrence.
func clenshaw(c []float64, x float64) float64 {
	var b1, b2 float64
	for k := len(c) - 1; k > 0; k-- {
		b1, b2 = c[k]+2*x*b1-b2, b1
	}
	return c[0] + x*b1 - b2
}

func (c *series) derivative() (d series) {
	for k := degree; k > 0; k-- {
		if d[k-1] = 2 * float64(k) * c[k]; k < degree {
			d[k-1] += d[k+1]
		}
	}
	d[0] /= 2
	return d
}

// variation bounds how far the series strays from its first term.
func (c *series) variation() (sum float64) {
	for _, v := range c[1:] {
		sum += math.Abs(v)
	}
	return sum
}

// turningPoints stores in order where the slope changes sign, and returns their
// number. The slope is monotone between its own turning points, however close.
func (c *series) turningPoints(turns *[degree]float64) (n int) {
	slope := c.derivative()
	if math.Abs(slope[0]) >= slope.variation() || !linalg.IsFinite(slope.variation()) {
		return 0
	}
	var ends [degree]float64
	count := slope.turningPoints(&ends)
	ends[count] = 1
	from, rising := -1.0, slope.at(-1) > 0
	for _, end := range ends[:count+1] {
		if slope.at(end) > 0 != rising {
			turns[n], rising = slope.zero(from, end), !rising
			n++
		}
		from = end
	}
	return n
}

// zero bisects an interval on which the series changes sign.
func (c *series) zero(left, right float64) float64 {
	for positive := c.at(left) > 0; right-left > 1e-10; {
		if middle := (left + right) / 2; c.at(middle) > 0 == positive {
			left = middle
		} else {
			right = middle
		}
	}
	return left
}

// doubtful reports whether the series' error, judged by its last terms, could
// hide a crossing.
func (c *series) doubtful(turns []float64) bool {
	tail := math.Abs(c[degree]) + math.Abs(c[degree-1])
	if tail > 1e-3*c.variation() {
		return true
	}
	for _, x := range turns {
		if tail > 1e-14*c.variation() && math.Abs(c.at(x)) < 10*tail {
			return true
		}
	}
	return false
}
