package spacetest

import (
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/space"
)

// finiteDifferences tests that Pull inverts the derivative of Exp.
func finiteDifferences(t *trial) {
	const h = 1e-3 // a difference of order 4 is then good to about 1e-12
	c := t.chart(t.point(), space.Exact)
	theta, w := t.coordinates(c, 0.8), t.coordinates(c, 1)
	across := func(s float64) []float64 {
		return plus(t.reach(c, plus(theta, s, w)), -1, t.reach(c, plus(theta, -s, w)))
	}
	derivative := plus(times(8/(12*h), across(h)), -1/(12*h), across(2*h))
	t.reach(c, theta)
	t.small("Pull(d/ds Exp(θ + sW)) = W", c.Norm(plus(t.pull(c, derivative), -1, w)), 1e-8)
}

// algorithm3 compares the chart with one built from the canonical operations.
func algorithm3(t *trial) {
	generic := space.Custom(space.Definition{
		Size:      t.space.Size(),
		Exp:       func(dst, y, v []float64) { copy(dst, t.exp(y, v)) },
		Transport: func(dst, y, v, w []float64) { copy(dst, t.transport(y, v, w)) },
		Bracket:   func(dst, y, u, v, w []float64) { copy(dst, t.bracket(y, u, v, w)) },
		Norm:      t.size,
		Tangent: func(dst, y, a []float64) {
			c := t.chart(y, space.Exact)
			c.Push(dst, t.pull(c, a))
		},
	})
	o := t.point()
	still := t.chart(o, space.Exact)
	theta := t.coordinates(still, 0.7)
	for _, terms := range []int{space.Exact, 0, 1, 2, 5} {
		fast, slow := t.chart(o, terms), generic.NewChart(terms)
		t.note(slow.Center(o))
		end := t.reach(fast, theta)
		t.reach(slow, t.push(still, theta))
		rate, want := t.vector(end, 1), t.newPoint()
		slow.Pull(want, rate)
		claim := fmt.Sprintf("Pull with %d terms of dExp⁻¹", terms)
		if terms == space.Exact {
			claim = "Pull with the whole of dExp⁻¹"
		}
		t.sameVector(claim, o, t.push(still, t.pull(fast, rate)), want)
	}
}

// cursor tests what a chart remembers, and what it must forget.
func cursor(t *trial) {
	o, other := t.point(), t.point()
	c := t.chart(other, space.Exact)
	t.reach(c, t.coordinates(c, 0.5))
	t.note(c.Center(o))
	fresh := t.chart(o, space.Exact)
	theta, k := t.coordinates(fresh, 0.5), t.coordinates(fresh, 1)
	v := t.push(fresh, k)
	t.sameArray("Push after a new Center", v, t.push(c, k))
	t.sameArray("Pull after a new Center", k, t.pull(c, v))
	t.sameArray("Exp(0) = o", o, t.reach(c, t.newCoordinates()))
	t.sameArray("Push at θ = 0", v, t.push(c, k))
	t.sameArray("Pull at θ = 0", k, t.pull(c, v))

	t.reach(c, theta)
	moved := t.push(c, k)
	pulled := t.pull(c, moved)
	t.note(c.Project(slices.Clone(other)))
	c.Tangent(slices.Clone(k))
	c.Normal(v)
	t.small("Norm away from θ = 0", math.Abs(c.Norm(k)-fresh.Norm(k)), tolerance)
	t.sameArray("Push after the other methods", moved, t.push(c, k))
	t.sameArray("Pull after the other methods", pulled, t.pull(c, moved))
}

func tangentParts(t *trial) {
	o := t.point()
	c := t.chart(o, space.Exact)
	k := t.coordinates(c, 1)
	again := slices.Clone(k)
	c.Tangent(again)
	t.sameArray("Tangent of a tangent θ", k, again)
	normal, _ := c.Normal(t.push(c, k))
	t.small("Normal of a tangent vector = 0", normal, tolerance)

	end := t.reach(c, t.coordinates(c, 0.5))
	there, rate := t.chart(end, space.Exact), t.noise(len(o))
	pulled := t.pull(c, rate)
	limit := tolerance * (1 + c.Norm(pulled))
	again = slices.Clone(pulled)
	c.Tangent(again)
	t.small("Pull of any rate is tangent", c.Norm(plus(pulled, -1, again)), limit)
	normal, whole := there.Normal(t.push(there, t.pull(there, rate)))
	t.small("Normal of a rate's tangent part = 0", normal, tolerance*(1+whole))
}

func projection(t *trial) {
	o := t.point()
	c := t.chart(o, space.Exact)
	end := t.reach(c, t.coordinates(c, 0.5))
	y := slices.Clone(end)
	t.note(c.Project(y))
	t.sameArray("Project of a point", end, y)

	for i, noise := range t.noise(len(y)) {
		y[i] *= 1 + 1e-4*noise
	}
	t.note(c.Project(y))
	t.small("Project of a nearby array stays near", linalg.MaxAbs(plus(y, -1, end)), 1e-2*linalg.MaxAbs(end))
	again := slices.Clone(y)
	t.note(c.Project(again))
	t.sameArray("Project twice", y, again)
}

func notFinite(t *trial) {
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		refused := func(call string, err error, result ...float64) {
			if err == nil && linalg.MaxAbs(result) <= math.MaxFloat64 {
				t.note(fmt.Errorf("%s of %v gives neither an error nor NaN", call, bad))
			}
		}
		point := slices.Repeat([]float64{bad}, t.space.Size())
		theta := slices.Repeat([]float64{bad}, t.space.ChartSize())
		c := t.chart(t.origin, space.Exact)
		refused("Norm", nil, c.Norm(theta))
		refused("Exp", nil, t.reach(c, theta)...)
		t.reach(c, t.coordinates(c, 0.5))
		refused("Pull", nil, t.pull(c, point)...)
		refused("Push", nil, t.push(c, theta)...)
		projected := slices.Clone(point)
		refused("Project", c.Project(projected), projected...)
		if c.Center(point) == nil {
			refused("Center", nil, t.reach(c, t.newCoordinates())...)
		}
	}
}

// allocation counts for the whole process, so it takes the best of several runs.
func allocation(t *trial) {
	const runs = 20
	c := t.chart(t.origin, space.Exact)
	theta, k, y, v := t.coordinates(c, 0.5), t.newCoordinates(), t.newPoint(), t.newPoint()
	var before, after runtime.MemStats
	for range runs {
		runtime.ReadMemStats(&before)
		t.note(c.Center(t.origin))
		c.Exp(y, theta)
		c.Push(v, theta)
		c.Pull(k, v)
		c.Tangent(k)
		c.Norm(k)
		c.Normal(v)
		t.note(c.Project(y))
		runtime.ReadMemStats(&after)
		if after.Mallocs == before.Mallocs {
			return
		}
	}
	t.note(fmt.Errorf("one call of each of the chart's methods allocates %d times", after.Mallocs-before.Mallocs))
}
