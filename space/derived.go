package space

import (
	"fmt"
	"math"
)

// A chartLog returns a chart at x and the coordinates of y in it.
type chartLog func(x, y []float64) (Chart, []float64, error)

// reflect is Exp(−Log y).
func (toward chartLog) reflect(dst, x, y []float64) error {
	c, theta, err := toward(x, y)
	if err != nil {
		return err
	}
	rescale(theta, -1, theta)
	c.Exp(dst, theta)
	return c.Project(dst)
}

func (toward chartLog) log(dst, x, y []float64) error {
	c, theta, err := toward(x, y)
	if err == nil {
		c.Push(dst, theta)
	}
	return err
}

func (toward chartLog) distance(x, y []float64) (float64, error) {
	c, theta, err := toward(x, y)
	if err != nil {
		return 0, err
	}
	return c.Norm(theta), nil
}

// derived is the geometry of a space that is not built in, worked out from its chart.
type derived struct {
	Space
	chartLog
}

func derive(s Space) derived {
	d := derived{Space: s}
	d.chartLog = d.search
	return d
}

// search solves Exp θ = y by Newton's method, whose step is Pull(y − Exp θ). It
// halves a step that does not get closer.
func (s derived) search(x, y []float64) (Chart, []float64, error) {
	const maxTrials = 200
	c := s.NewChart(Exact)
	if err := c.Center(x); err != nil {
		return nil, nil, err
	}
	theta, trial, step := make([]float64, s.ChartSize()), make([]float64, s.ChartSize()), make([]float64, s.ChartSize())
	miss, closest, size := make([]float64, s.Size()), math.Inf(1), max(length(x), length(y))
	for range maxTrials {
		combine2(trial, 1, theta, 1, step)
		reach := c.Exp(miss, trial)
		combine2(miss, 1, y, -1, miss)
		gap := length(miss)
		if gap < closest && reach < 0.85 {
			closest = gap
			copy(theta, trial)
			c.Pull(step, miss)
			continue
		}
		if closest <= 1e-14*size {
			break
		}
		rescale(step, 0.5, step)
	}
	if !(closest <= 1e-12*size) {
		return nil, nil, fmt.Errorf("no geodesic of the %v was found between the points; on a space that is not built in they must be near each other", s.Space)
	}
	return c, theta, c.Center(x)
}

// bracket reads the curvature from dExp⁻¹ cut after one term, k − [k, θ, θ]/6.
// With B(k; a, b) = [k, a, b] + [k, b, a], the identities of a Lie triple system
// give 3[u, v, w] = B(u; v, w) − B(v; u, w).
func (s derived) bracket(dst, x, u, v, w []float64) error {
	const side = 0.25 // keeps θ well short of the pole
	c := s.NewChart(1)
	if err := c.Center(x); err != nil {
		return err
	}
	u, v, w = coordinates(s, c, u), coordinates(s, c, v), coordinates(s, c, w)
	volume := 1.0
	for _, k := range [][]float64{u, v, w} {
		size := c.Norm(k)
		if size == 0 {
			clear(dst)
			return nil
		}
		rescale(k, side/size, k)
		volume *= size / side
	}
	sum, theta := make([]float64, len(u)), make([]float64, len(u))
	for _, term := range []struct {
		weight, sign float64
		k, a         []float64
	}{{-1, 1, u, v}, {1, -1, u, v}, {1, 1, v, u}, {-1, -1, v, u}} {
		combine2(theta, 1, term.a, term.sign, w)
		c.Exp(dst, theta)
		c.Push(dst, term.k)
		combine2(sum, 1, sum, term.weight*volume, coordinates(s, c, dst))
	}
	if err := c.Center(x); err != nil {
		return err
	}
	c.Push(dst, sum)
	return nil
}
