package space

import "math"

// A longSphereChart is a sphereChart on coefficients: see traits.LongChart. All
// its lengths are in radians, which are those of the embedding over the radius.
type longSphereChart struct {
	terms int
	// memory holds the matrix of the basis's dot products, the cursor and the radius.
	memory, products, theta, radius []float64
}

func newLongSphereChart(terms, n int) *longSphereChart {
	memory := make([]float64, n*n+n+1)
	return &longSphereChart{terms, memory, memory[:n*n], memory[n*n:][:n], memory[n*n+n:]}
}

func (c *longSphereChart) Memory() []float64 { return c.memory }

// row returns the products of basis vector i with each of the others.
func (c *longSphereChart) row(i int) []float64 { return c.products[i*len(c.theta):][:len(c.theta)] }

func (c *longSphereChart) Center(radius float64) {
	clear(c.memory)
	c.radius[0] = radius
}

func (c *longSphereChart) Pull(k []float64, v int, dots []float64) {
	radius2 := c.radius[0] * c.radius[0]
	for i, product := range dots[:v+1] {
		c.row(v)[i], c.row(i)[v] = product/radius2, product/radius2
	}
	if v == 1 {
		c.products[0] = dots[2] / radius2
	}
	a, radial := newArc(-c.Norm2(c.theta)), c.row(v)[0]/c.products[0]
	g, b, d := a.spherePull(c.terms, radial)
	rescale(k, b*dot(c.row(v), c.theta)+d, c.theta)
	k[v] += g
	k[0] -= g * radial
}

func (c *longSphereChart) Exp(point, theta []float64) (reach2 float64) {
	copy(c.theta, theta)
	a := newArc(-c.Norm2(theta))
	rescale(point, a.sinc, theta)
	point[0] += a.cos
	return -a.x / (math.Pi * math.Pi)
}

func (c *longSphereChart) Restore(point []float64) {
	rescale(point, 1/math.Sqrt(c.Norm2(point)), point)
}

func (c *longSphereChart) Norm2(coefficients []float64) (sum float64) {
	for i, x := range coefficients {
		sum += x * dot(c.row(i), coefficients)
	}
	return max(sum, 0)
}

func (c *longSphereChart) Normal2() (normal2, whole2 float64) {
	return c.row(1)[0] * c.row(1)[0], c.row(1)[1]
}

func (c *longSphereChart) Tangent(theta []float64) { theta[0] -= dot(c.row(0), theta) / c.products[0] }
