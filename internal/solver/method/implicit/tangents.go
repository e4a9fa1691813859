package implicit

import (
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// maxCoupling bounds the floats of a coupling. Without one, the tangents converge an iteration after the state.
const maxCoupling = 1 << 23

// A tangents completes a dense Jacobian for a state that carries its own derivatives. No rate of the state reads
// them, and all directions obey one linear equation. So the whole Jacobian is
//
//	J
//	C₁ A
//	C₂    A
//
// and two factorisations serve for any number of directions.
type tangents struct {
	*system
	// places lists the coordinates of a direction in all blocks, and strides how much further on the next direction has them.
	places, strides []int
	// jacobian is A, and coupling has each column of the C, in a whole vector.
	jacobian, coupling []float64
	real               shifted[float64]
	complex            shifted[complex128]
	// aside holds the tangents' part of a right side, and one that of one direction.
	aside, one []float64
}

// newTangents returns nil for a system without any.
func newTangents(s *system) *tangents {
	if s.directions == 0 {
		return nil
	}
	t := &tangents{system: s, aside: make([]float64, 2*s.size)}
	for block := range s.blocks {
		for _, f := range s.factors[len(s.factors)/2:] {
			floats := f.Count * f.Space.Size() / s.directions
			for i := range floats {
				t.places, t.strides = append(t.places, block*s.n+f.at+i), append(t.strides, floats)
			}
		}
	}
	t.jacobian, t.one = make([]float64, len(t.places)*len(t.places)), make([]float64, 2*len(t.places))
	if floats := s.blocks * s.own * s.size; floats <= maxCoupling {
		t.coupling = make([]float64, floats)
	}
	return t
}

// couple keeps a column of the state's Jacobian.
func (t *tangents) couple(column int, slopes []float64) {
	if t.coupling != nil {
		copy(t.coupling[column*t.size:], slopes)
	}
}

// linearize finds A. The rate is linear in a tangent, so a long difference is exact, and has the least rounding.
func (t *tangents) linearize(d *dense, x, fx []float64) error {
	m := len(t.places)
	for j, place := range t.places {
		if t.cancelled() {
			return ErrCancelled
		}
		step := d.units[place%t.n]
		copy(d.probe, x)
		d.probe[place] += step
		t.f(d.near, d.probe)
		for i, at := range t.places {
			t.jacobian[i*m+j] = (d.near[at] - fx[at]) / step
		}
	}
	t.real.shift, t.complex.shift = 0, 0
	// In plain coordinates that is also the Jacobian of the state, without the error of a difference.
	if t.start.field.plain && linalg.Finite(t.jacobian) {
		copy(d.jacobian, t.jacobian)
	}
	return nil
}

// setAside moves the tangents' part out of a right side.
func (t *tangents) setAside(b []float64) {
	copy(t.aside, b)
	for ; len(b) > 0; b = b[t.n:] {
		clear(b[t.own:t.n])
	}
}

// solve gives b the tangents' part of the solution, once the state's is known in the basis.
func (t *tangents) solve(b, solved []float64, shift complex128) {
	parts, m := len(b)/t.size, len(t.places)
	for i := 0; t.coupling != nil && i < len(solved); i++ {
		aside := t.aside[i/(len(solved)/parts)*t.size:][:t.size]
		add(aside, aside, solved[i], t.coupling[i%(len(solved)/parts)*t.size:])
	}
	one := t.one[:parts*m]
	for k := range t.directions {
		at := func(i int) int { return i/m*t.size + t.places[i%m] + k*t.strides[i%m] }
		for i := range one {
			one[i] = t.aside[at(i)]
		}
		if imag(shift) == 0 {
			t.real.solve(one, real(shift), t.jacobian, m)
		} else {
			t.complex.solve(one, shift, t.jacobian, m)
		}
		for i, x := range one {
			b[at(i)] = x
		}
	}
}

func (t *tangents) save(dst []float64) []float64 {
	return append(append(dst, t.jacobian...), t.coupling...)
}

func (t *tangents) load(r *reader) {
	r.floats(t.jacobian)
	r.floats(t.coupling)
	t.real.shift, t.complex.shift = 0, 0
}
