package optimize

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A search is the state that the methods share.
type search struct {
	Problem
	n int
	// units has a change of each unknown that is thought to matter, and peaks its largest size on the way.
	// farthest is the same, as far as that size still bears on the unknown's digits.
	units, peaks, farthest []float64
	// weights, if set, multiply the values.
	weights []float64
	// measured is the latest measure of the noise.
	measured *noise
	// first is the start, best the point with the least objective, and recent has the latest trials.
	first, best *point
	recent      []*point
	// obstacle is the undefined point that lies nearest to the best one.
	obstacle []float64
	astray   []int
	history  []float64
	// limit is MaxRuns, or less during a side trip.
	limit  int
	random *rand.Rand
	// err is the error of Evaluate that ends the search.
	err error
}

// A point is a trial that has a value.
type point struct {
	x []float64
	// f is what the methods lower: the value, or half the weighted sum of squares. g is its gradient.
	f float64
	g []float64
	// columns has the norm of each column of the Jacobian.
	columns         []float64
	objective, cost float64
	// whole is nil until it is needed, if the point came from the journal.
	whole *Evaluation
	// variances is nil until it is needed.
	variances []float64
}

var undefined = math.NaN()

func newSearch(p Problem) *search {
	n := len(p.Guess)
	s := &search{Problem: p, n: n, limit: p.MaxRuns, peaks: make([]float64, n), farthest: make([]float64, n), random: rand.New(rand.NewPCG(1, 2))}
	s.chooseUnits(p.Guess, make([]float64, n))
	return s
}

// start returns the point at the guess. A derivative may be infinite right on a bound, as that
// of a square root is, so there it also tries a point just inside.
func (s *search) start() *point {
	p := s.try(slices.Clone(s.Guess), nil)
	if p == nil && s.onBound(s.Guess) {
		p = s.try(s.shaken(s.Guess, 1e-6), nil)
	}
	if s.first = p; p != nil {
		s.chooseUnits(p.x, p.columns)
		s.widenUnits(p)
		s.arrive(p)
	}
	return p
}

func (s *search) onBound(x []float64) bool {
	for j := range x {
		if x[j] == s.Low[j] || x[j] == s.High[j] {
			return true
		}
	}
	return false
}

// spent reports whether the search may make no more trials.
func (s *search) spent() bool { return s.err != nil || len(s.history) >= s.limit }

// try returns the point at x, or nil if it is undefined or the trials are spent. from is where the search stands.
func (s *search) try(x []float64, from *point) *point {
	if s.spent() {
		return nil
	}
	trial := Trial{X: x}
	if from != nil {
		trial.UsualCost = from.cost
	}
	p := &point{x: x}
	entry := s.noted(func() []float64 {
		if p.whole = s.evaluate(trial); p.whole == nil {
			return nil
		}
		return s.digest(p.whole)
	})
	if len(entry) == 0 {
		if s.obstacle == nil || s.best == nil || s.distance(s.best.x, x) <= s.distance(s.best.x, s.obstacle) {
			s.obstacle = x
		}
		s.count(undefined)
		return nil
	}
	p.f, p.objective, p.cost, p.g, p.columns = entry[0], entry[1], entry[2], entry[3:][:s.n], entry[3+s.n:]
	if s.best == nil || p.objective < s.best.objective {
		s.best = p
	}
	s.recent = append(s.recent[max(len(s.recent)-mostInHull, 0):], &point{x: x, g: p.g})
	s.count(p.objective)
	return p
}

func (s *search) count(objective float64) {
	if s.err != nil {
		return
	}
	if s.history = append(s.history, objective); s.Report != nil && s.best != nil {
		s.Report(len(s.history), s.best.objective)
	}
}

// evaluate returns the weighted function, or nil if it is undefined.
func (s *search) evaluate(t Trial) *Evaluation {
	if !linalg.Finite(t.X) {
		return nil
	}
	e, err := s.Evaluate(t)
	if err != nil && !errors.Is(err, ErrUndefined) {
		s.err = err
	}
	if err != nil || !linalg.Finite(e.Values) || !linalg.Finite(e.Jacobian) {
		return nil
	}
	for i, weight := range s.weights {
		e.Values[i] *= weight
		floats.Scale(weight, s.row(&e, i))
	}
	return &e
}

func (s *search) row(e *Evaluation, i int) []float64 { return e.Jacobian[i*s.n:][:s.n] }

// digest returns the numbers of a point, in the order in which try reads them.
func (s *search) digest(e *Evaluation) []float64 {
	entry := make([]float64, 3+2*s.n)
	g, columns := entry[3:][:s.n], entry[3+s.n:]
	entry[2] = e.Cost
	if s.Aim == Minimum {
		entry[0], entry[1] = e.Values[0], e.Values[0]
		for j, slope := range e.Jacobian {
			g[j], columns[j] = slope, math.Abs(slope)
		}
		return entry
	}
	plain := slices.Clone(e.Values)
	if s.weights != nil {
		floats.Div(plain, s.weights)
	}
	entry[0], entry[1] = floats.Dot(e.Values, e.Values)/2, floats.Dot(plain, plain)
	if s.Aim == Root {
		entry[1] = linalg.Norm(plain)
	}
	for i, value := range e.Values {
		for j, slope := range s.row(e, i) {
			g[j] += slope * value
			columns[j] += slope * slope
		}
	}
	for j := range columns {
		columns[j] = math.Sqrt(columns[j])
	}
	if !linalg.Finite(entry) {
		return nil
	}
	return entry
}

// whole returns a point's values and Jacobian, or nil after an error.
func (s *search) whole(p *point) *Evaluation {
	if p.whole == nil {
		p.whole = s.evaluate(Trial{X: p.x})
	}
	return p.whole
}

// free reports whether an unknown can move downhill without leaving its bounds.
func (s *search) free(p *point, j int) bool {
	return s.Low[j] < s.High[j] && (p.g[j] <= 0 || !s.isAt(p.x, j, s.Low[j])) && (p.g[j] >= 0 || !s.isAt(p.x, j, s.High[j]))
}

// isAt reports whether an unknown lies on a bound, or all but on one at which the function is undefined.
func (s *search) isAt(x []float64, j int, bound float64) bool {
	return x[j] == bound || s.obstacle != nil && s.obstacle[j] == bound && math.Abs(x[j]-bound) < 1e-14*s.size(x, j)
}

// along returns x + length × direction, with each unknown held within its bounds.
func (s *search) along(x []float64, length float64, direction []float64) []float64 {
	moved := make([]float64, s.n)
	for j := range x {
		moved[j] = min(max(x[j]+length*direction[j], s.Low[j]), s.High[j])
	}
	return moved
}

// shaken returns x with each unknown moved at random, by about a share of its size.
func (s *search) shaken(x []float64, share float64) []float64 {
	direction := make([]float64, s.n)
	for j := range x {
		direction[j] = (0.3 + 0.7*s.random.Float64()) * s.size(x, j)
		if down := s.random.IntN(2) == 0; x[j] == s.High[j] || down && x[j] > s.Low[j] {
			direction[j] = -direction[j]
		}
	}
	return s.along(x, share, direction)
}

func difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }
