package crossing

import "math"

// A series is Σ cₖ Tₖ(x) on [−1, 1].
type series [Nodes]float64

func interpolate(samples *Samples) (c series) {
	for k := range c {
		sum := (samples[0]*cosines[k][0] + samples[degree]*cosines[k][degree]) / 2
		for j := 1; j < degree; j++ {
			sum += samples[j] * cosines[k][j]
		}
		c[k] = sum * 2 / degree
	}
	c[0] /= 2
	c[degree] /= 2
	return c
}

// at is Clenshaw's recurrence.
func (c *series) at(x float64) float64 {
	var b1, b2 float64
	for k := degree; k > 0; k-- {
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

// turningPoints stores where the slope changes sign, and returns their number.
func (c *series) turningPoints(turns *[degree]float64) (n int) {
	const cells = 64
	slope := c.derivative()
	if math.Abs(slope[0]) > slope.variation() {
		return 0
	}
	rising := slope.at(-1) > 0
	for cell := 1; cell <= cells && n < len(turns); cell++ {
		left, right := 2*float64(cell-1)/cells-1, 2*float64(cell)/cells-1
		if slope.at(right) > 0 == rising {
			continue
		}
		for range 30 {
			if middle := (left + right) / 2; slope.at(middle) > 0 == rising {
				left = middle
			} else {
				right = middle
			}
		}
		turns[n], rising = left, !rising
		n++
	}
	return n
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
