package spacetest

import (
	"errors"
	"math"

	"github.com/cartan/cartan/space"
)

func symmetricProduct(t *trial) {
	x, y, z := t.point(), t.point(), t.point()
	t.samePoint("x·x = x", x, t.reflect(x, x))
	t.samePoint("x·(x·y) = y", y, t.reflect(x, t.reflect(x, y)))
	t.samePoint("x·(y·z) = (x·y)·(x·z)", t.reflect(x, t.reflect(y, z)), t.reflect(t.reflect(x, y), t.reflect(x, z)))
	// So x is an isolated fixed point.
	v := t.vector(x, 0.5)
	t.samePoint("x·Exp(V) = Exp(−V)", t.exp(x, times(-1, v)), t.reflect(x, t.exp(x, v)))
}

func lieTripleSystem(t *trial) {
	o := t.point()
	draw := func() []float64 { return t.vector(o, 1) }
	br := func(u, v, w []float64) []float64 { return t.bracket(o, u, v, w) }
	x, y, z, u, w := draw(), draw(), draw(), draw(), draw()
	t.small("[x,x,z] = 0", t.size(o, br(x, x, z)), tolerance)
	t.sameVector("[x,y,z] + [y,z,x] + [z,x,y] = 0", o, plus(br(x, y, z), 1, br(y, z, x)), times(-1, br(z, x, y)))
	t.sameVector("[x,y,z + 2w] = [x,y,z] + 2[x,y,w]", o, br(x, y, plus(z, 2, w)), plus(br(x, y, z), 2, br(x, y, w)))
	t.sameVector("the derivation rule of [x,y,·]", o, br(x, y, br(z, u, w)),
		plus(plus(br(br(x, y, z), u, w), 1, br(z, br(x, y, u), w)), 1, br(z, u, br(x, y, w))))
}

// quadraticRepresentation tests transport through points: an automorphism whose
// derivative is Γ maps the geodesic of W to that of ΓW.
func quadraticRepresentation(t *trial) {
	o := t.point()
	v, w := t.vector(o, 0.6), t.vector(o, 0.4)
	half, end := t.exp(o, times(0.5, v)), t.exp(o, v)
	q := func(p []float64) []float64 { return t.reflect(half, t.reflect(o, p)) }
	t.samePoint("Exp(V) = Q o", end, q(o))
	t.samePoint("Exp(ΓW) = Q Exp(W)", t.exp(end, t.transport(o, v, w)), q(t.exp(o, w)))
}

func logarithm(t *trial) {
	o := t.point()
	v := t.vector(o, 0.7)
	end := t.exp(o, v)
	t.sameVector("Log(Exp(V)) = V", o, v, t.log(o, end))
	t.sameVector("Log back from Exp(V) = −ΓV", end, t.log(end, o), times(-1, t.transport(o, v, v)))
	t.small("Log(o) = 0", t.size(o, t.log(o, o)), tolerance)

	whole, err := space.Distance(t.space, o, end)
	if err != nil {
		return // there is no metric
	}
	third, err := space.Distance(t.space, o, t.exp(o, times(1.0/3, v)))
	t.note(err)
	t.small("Distance(o, Exp(V)) = 3 Distance(o, Exp(V/3))", math.Abs(whole-3*third), tolerance*(1+whole))
	if !(whole > 0) && t.size(o, v) > tolerance {
		t.note(errors.New("the distance between two points is not positive"))
	}
}
