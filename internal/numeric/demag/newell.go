package demag

import "math"

// A symmetric holds the entries xx, yy, zz, yz, zx and xy of a tensor. Entry
// 3 + a couples the two axes other than a: it is odd along those, and even along a.
type symmetric [6]float64

func isOdd(entry, axis int) bool { return entry >= 3 && entry-3 != axis }

// potentials returns six times the functions f and g of Newell, Williams and
// Dunlop (1993) at a point of the first octant, in the order of a symmetric.
func potentials(r [3]doubleDouble) (p [6]doubleDouble) {
	var square, asinh, atan [3]doubleDouble
	for a := range r {
		square[a] = r[a].mul(r[a])
	}
	radius := square[0].add(square[1]).add(square[2]).sqrt()
	for x := range r {
		y, z := (x+1)%3, (x+2)%3
		// Where asinh(x/√(y² + z²)) is singular, all its coefficients vanish.
		if across := square[y].add(square[z]); across.hi > 0 {
			asinh[x] = r[x].add(radius).div(across.sqrt()).log()
		}
		atan[x] = angle(r[y].mul(r[z]), r[x].mul(radius))
	}
	volume := r[0].mul(r[1]).mul(r[2]).scale(6)
	for x := range r {
		y, z := (x+1)%3, (x+2)%3
		p[x] = square[x].scale(2).sub(square[y]).sub(square[z]).mul(radius).sub(volume.mul(atan[x]))
		p[3+x] = volume.mul(asinh[x]).sub(r[x].mul(square[x]).mul(atan[x])).sub(r[y].mul(r[z]).mul(radius).scale(2))
		for _, pair := range [2][2]int{{y, z}, {z, y}} {
			y, z := pair[0], pair[1]
			p[x] = p[x].add(r[y].mul(square[z].sub(square[x])).mul(asinh[y]).scale(3))
			p[3+x] = p[3+x].add(r[y].mul(square[x].scale(3).sub(square[y])).mul(asinh[z])).sub(r[x].mul(square[y]).mul(atan[y]).scale(3))
		}
	}
	return p
}

// newell returns the tensor at all offsets below counts, the last axis fastest.
// It is a second difference of the potentials along each axis. That cancels
// some 6·log₁₀(distance/edge) digits, so it is taken in twice the precision.
func newell(counts [3]int, cell [3]float64) []symmetric {
	corners := [3]int{counts[0] + 1, counts[1] + 1, counts[2] + 1}
	values := make([][6]doubleDouble, size(corners))
	for i, at := range offsets(corners) {
		var r [3]doubleDouble
		for a := range r {
			r[a] = exactProduct(float64(at[a]), cell[a])
		}
		values[i] = potentials(r)
	}
	for axis := range counts {
		values = secondDifference(values, corners, axis)
		corners[axis]--
	}
	tensors := make([]symmetric, len(values))
	for i := range tensors {
		for entry, v := range values[i] {
			tensors[i][entry] = v.hi / (24 * math.Pi * cell[0] * cell[1] * cell[2])
		}
	}
	return tensors
}

// secondDifference returns 2v(i) − v(i − 1) − v(i + 1) along an axis, which gets shorter by one.
func secondDifference(values [][6]doubleDouble, counts [3]int, axis int) [][6]doubleDouble {
	step := strides(counts)[axis]
	var result [][6]doubleDouble
	for i, at := range offsets(counts) {
		if at[axis] == counts[axis]-1 {
			continue
		}
		var d [6]doubleDouble
		for entry, v := range values[i] {
			switch after := values[i+step][entry]; {
			case at[axis] > 0:
				d[entry] = v.scale(2).sub(after).sub(values[i-step][entry])
			case !isOdd(entry, axis):
				d[entry] = v.sub(after).scale(2)
			}
		}
		result = append(result, d)
	}
	return result
}
