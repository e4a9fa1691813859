package implicit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A scheme is the equations x = Φ(x) of one step, in a few vectors of the
// start's coordinates. x = 0 stands for no motion.
type scheme interface {
	center(y []float64) error
	// apply sets dst to Φ(x) for a step of h from t.
	apply(dst, x []float64, t, h float64)
	// increment returns the Θ of the step that x describes.
	increment(x []float64) []float64
}

// A fixed stepper takes each step as a chain of a scheme's steps, all solved to rounding.
type fixed struct {
	solver    *solver
	fractions []float64
	// At takes a shorter step from the same start, a side step. Those have a memory of their own,
	// which starts afresh each time, so that output cannot change the run.
	main, side memory

	t, h           float64
	y, end, middle []float64
}

func newFixed(c Config, start *startBase, s scheme, blocks int, fractions []float64) *fixed {
	size := c.Space.Size()
	f := &fixed{
		solver: newSolver(c, start, s, blocks), fractions: slices.Clone(fractions),
		end: make([]float64, size), middle: make([]float64, size),
	}
	f.main.linear = newLinear(f.solver.system)
	f.side.linear = f.main.linear.sibling()
	return f
}

func (f *fixed) Attempt(next []float64, t, h float64, y []float64) (Trial, error) {
	f.t, f.h, f.y = t, h, y
	before := f.main
	f.main.linear.mark()
	reach, err := f.advance(f.end, h, &f.main)
	if errors.Is(err, ErrCancelled) {
		f.main = before
		f.main.linear.rollBack()
	}
	if err != nil {
		return Trial{}, err
	}
	copy(next, f.end)
	return Trial{Reach: reach}, nil
}

// advance sets dst to the end of a step of h from f.y.
func (f *fixed) advance(dst []float64, h float64, m *memory) (reach float64, err error) {
	s, t, y := f.solver, f.t, f.y
	m.stiff = false
	for i, fraction := range f.fractions {
		if i > 0 {
			copy(f.middle, dst)
			y = f.middle
		}
		if err := s.scheme.center(y); err != nil {
			return 0, err
		}
		if err := s.solve(t, fraction*h, m); err != nil {
			return 0, err
		}
		if err := s.start.finish(dst, s.scheme.increment(s.x)); err != nil {
			return 0, fmt.Errorf("%w to a point of the space: %w", ErrNoConvergence, err)
		}
		reach = max(reach, s.start.reach)
		t += fraction * h
	}
	return reach, nil
}

func (f *fixed) At(dst []float64, s float64) (err error) {
	switch s {
	case 0:
		copy(dst, f.y)
	case 1:
		copy(dst, f.end)
	default:
		f.side.linear.forget()
		f.side.stiffFor, f.side.noise = f.main.stiffFor, f.main.noise
		_, err = f.advance(dst, s*f.h, &f.side)
	}
	return err
}

func (*fixed) Accept() {}

func (f *fixed) Reset() {
	f.main.stiffFor, f.main.noise = 0, 0
	f.main.linear.forget()
}

func (f *fixed) Save() []float64 {
	return f.main.linear.save([]float64{float64(f.main.stiffFor), f.main.noise})
}

func (f *fixed) Load(saved []float64) error {
	r := reader{rest: saved}
	f.main.stiffFor, f.main.noise = r.count(stiffSteps), r.float()
	f.main.linear.load(&r)
	return r.close(f)
}

// A tableau is the scheme of a Runge–Kutta method. Its unknowns are Wᵢ = hKᵢ, so
// that Θ = Σ bᵢWᵢ needs no further rate, which would multiply the error left in
// the stages by hJ.
type tableau struct {
	base
	a    [][]float64
	b, c []float64

	w      [][]float64
	z, end []float64
}

func newTableau(c Config) *fixed {
	start, base := newBase(c)
	n, m := c.Space.ChartSize(), c.Method
	s := &tableau{
		base: base, b: slices.Clone(m.B), c: m.Nodes(),
		w: make([][]float64, len(m.B)), z: make([]float64, n), end: make([]float64, n),
	}
	for _, row := range m.A {
		s.a = append(s.a, slices.Clone(row))
	}
	return newFixed(c, start, s, len(m.B), []float64{1})
}

func (s *tableau) apply(dst, x []float64, t, h float64) {
	s.setIncrement(s.increment(x))
	n := len(s.z)
	for i, row := range s.a {
		combine(s.z, row, s.w)
		s.rate(dst[i*n:][:n], t+s.c[i]*h, s.z)
	}
	linalg.Scale(dst, h, dst)
}

// increment also leaves the stages of x in s.w.
func (s *tableau) increment(x []float64) []float64 {
	n := len(s.z)
	for i := range s.w {
		s.w[i] = x[i*n:][:n]
	}
	combine(s.end, s.b, s.w)
	return s.end
}
