package implicit

import (
	"math"
	"slices"

	"github.com/cartan/cartan/rk"
)

// The eigenvalues of Radau IIA's A⁻¹ are the roots of z³ − 9z² + 36z − 60. In its
// real eigenbasis, W = T⁻¹Z, the three stages' equations fall apart into a real
// system and a complex one (Hairer and Wanner, Solving ODEs II, IV.8).
const (
	realShift    = 3.637834252744496
	complexShift = 2.6810828736277523 - 3.050430199247411i
)

var (
	radauNodes = rk.Radau5().C
	toStages   = [3][]float64{
		{0.09443876248897524, -0.14125529502095421, 0.03002919410514742},
		{0.25021312296533332, 0.20412935229379994, -0.38294211275726192},
		{1, 1, 0},
	}
	toModes = [3][]float64{
		{4.17871859155190428, 0.32768282076106237, 0.52337644549944951},
		{-4.17871859155190428, -0.32768282076106237, 0.47662355450055044},
		{0.50287263494578682, -2.57192694985560522, 0.59603920482822492},
	}
)

func isRadau(m *rk.Tableau) bool {
	radau := rk.Radau5()
	same := func(a, b []float64) bool {
		return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= 4*epsilon })
	}
	return len(m.Composition) == 0 && slices.EqualFunc(m.A, radau.A, same) && same(m.B, radau.B) && same(m.Nodes(), radau.C)
}

// collocate returns the weights of Z₁, Z₂ and Z₃ in u(s) and in u′(s), for the
// cubic with u(0) = 0 and u(cᵢ) = Zᵢ.
func collocate(s float64) (value, slope [3]float64) {
	for i, c := range radauNodes {
		a, b := radauNodes[(i+1)%3], radauNodes[(i+2)%3]
		atNode := c * (c - a) * (c - b)
		value[i] = s * (s - a) * (s - b) / atNode
		slope[i] = ((s-a)*(s-b) + s*(2*s-a-b)) / atNode
	}
	return value, slope
}
