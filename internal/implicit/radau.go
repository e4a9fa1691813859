package implicit

import (
	"errors"
	"math"

	"github.com/cartan/cartan/internal/linalg"
)

// A radau takes adaptive steps of Radau IIA. It bounds the error of the whole
// collocation polynomial, not only of its end, so At needs no side step.
type radau struct {
	*system
	base      base
	linear    *linear
	tolerance float64
	history
	// behind holds the last step's stages, carried to its end as rates there.
	behind [][]float64

	t, h float64
	// The verdict on the attempt, for Accept.
	estimate float64
	passes   int

	// terms are the rates K₁ to K₃ and then the increments Z₁ to Z₃.
	terms, k, z    [][]float64
	modes          [][]float64 // views of residual
	residual       []float64
	zero, k0, work []float64
}

func newRadau(c Config) *radau {
	start, base := newBase(c)
	r := &radau{base: base, tolerance: c.Tolerance, behind: vectors(3, c.Space.Size())}
	r.system = newSystem(c, start, 1, func(dst, x []float64) { start.rate(dst, r.t, x) })
	r.linear = newLinear(r.system)
	n := r.n
	v := vectors(9, n)
	r.terms, r.k, r.z, r.zero, r.k0, r.work = v[:6], v[:3], v[3:6], v[6], v[7], v[8]
	r.residual = make([]float64, 3*n)
	r.modes = [][]float64{r.residual[:n], r.residual[n : 2*n], r.residual[2*n:]}
	return r
}

func (r *radau) Attempt(next []float64, t, h float64, y []float64) (Trial, error) {
	r.t, r.h = t, h
	before := r.history
	r.linear.mark()
	trial, err := r.attempt(next, y)
	switch {
	case errors.Is(err, ErrCancelled):
		r.history = before
		r.linear.rollBack()
	case errors.Is(err, errOverflow):
		copy(next, y)
		return Trial{Error: math.Inf(1), Factor: leastFactor}, nil
	case unsolved(err):
		copy(next, y)
		return Trial{Error: 10, Factor: r.retreat(h)}, nil
	}
	return trial, err
}

var errOverflow = errors.New("a stage is not finite")

// unsolved reports whether a fresh Jacobian or a shorter step may cure err.
func unsolved(err error) bool {
	return errors.Is(err, ErrNoConvergence) || errors.Is(err, errOverflow) || errors.Is(err, errStale) || errors.Is(err, errKrylov)
}

func (r *radau) attempt(next, y []float64) (Trial, error) {
	if r.cancelled() {
		return Trial{}, ErrCancelled
	}
	if err := r.base.center(y); err != nil {
		return Trial{}, err
	}
	if r.f(r.k0, r.zero); !linalg.Finite(r.k0) {
		return Trial{}, ErrNotFinite
	}
	r.attempts++
	err := r.solve(!r.linear.reusable() || r.worn(r.h, r.linear.cost()))
	if unsolved(err) && !r.fresh {
		err = r.solve(true)
	}
	if err != nil {
		return Trial{}, err
	}
	if r.start.finish(next, r.z[2]) != nil {
		return Trial{}, errOverflow
	}
	reach := r.start.reach
	if r.estimate, err = r.measureError(); err != nil {
		return Trial{}, err
	}
	return Trial{Error: r.estimate, Factor: r.control(r.h, r.estimate, r.passes, r.linear.reusable()), Reach: reach}, nil
}

// allowed is the tolerance, unless the point itself is less precise.
func (r *radau) allowed() float64 { return max(r.tolerance, 8*r.start.rounding) }

// solve finds the stages by simplified Newton iteration.
func (r *radau) solve(renew bool) error {
	if renew {
		if err := r.linear.linearize(r.zero, r.k0); err != nil {
			return err
		}
		r.renewed(r.h)
	}
	// Rounding in t changes h a little, which is no reason to factor again.
	if !(math.Abs(r.h-r.factoredStep) <= 1e-3*math.Abs(r.h)) {
		r.factoredStep = r.h
	}
	r.predict()
	noise := 4 * r.start.rounding
	goal := max(0.01*r.allowed(), noise)
	var last float64
	for r.passes = 1; r.passes <= mostPasses; r.passes++ {
		d, err := r.improve(goal)
		if err != nil || d == 0 {
			return err
		}
		// A stale Jacobian can make every correction small, so the first proves nothing.
		if r.passes > 1 {
			rate := max(d/last, 0.01)
			left := d * rate / (1 - rate)
			switch {
			case rate < 1 && left <= goal, d <= noise, r.fresh && d <= goal/4:
				return nil
			case rate >= 1, left*math.Pow(rate, float64(mostPasses-r.passes)) > goal:
				return ErrNoConvergence
			}
		}
		last = d
	}
	return ErrNoConvergence
}

// predict continues the last step's polynomial, where that is not too far.
func (r *radau) predict() {
	ratio := r.h / r.lastStep
	if !(ratio > 0 && ratio <= 2*mostFactor) {
		for _, z := range r.z {
			clear(z)
		}
		return
	}
	r.start.Exp(r.start.p, r.zero)
	for j, v := range r.behind {
		r.start.Pull(r.k[j], v)
	}
	for i, c := range radauNodes {
		weights, _ := collocate(1 + c*ratio)
		weights[2]--
		combine(r.z[i], weights[:], r.k)
		r.tangent(r.z[i])
	}
}

// improve makes one iteration on K(Z) = A⁻¹Z/h, and returns the size of its correction.
func (r *radau) improve(goal float64) (float64, error) {
	r.start.reach = 0
	r.base.aim(r.z[2])
	for i, c := range radauNodes {
		r.base.rate(r.k[i], r.t+c*r.h, r.z[i])
	}
	// T⁻¹K − ΛT⁻¹Z/h, with a complex number for the last two modes.
	var weights [3][6]float64
	for j := range 3 {
		pair := complexShift * complex(toModes[1][j], toModes[2][j])
		for i, w := range [...]float64{realShift * toModes[0][j], real(pair), imag(pair)} {
			weights[i][j], weights[i][3+j] = toModes[i][j], -w/r.h
		}
	}
	for i, mode := range r.modes {
		combine(mode, weights[i][:], r.terms)
	}
	if !linalg.Finite(r.residual) {
		return 0, errOverflow
	}
	if err := r.filter(r.modes[0], goal); err != nil {
		return 0, err
	}
	if err := r.linear.solve(r.residual[r.n:], complexShift/complex(r.factoredStep, 0), goal); err != nil {
		return 0, err
	}
	var d float64
	for i, z := range r.z {
		combine(r.work, toStages[i], r.modes)
		d = max(d, r.norm(r.work))
		add(z, z, 1, r.work)
	}
	if !finite(d) {
		return 0, ErrNoConvergence
	}
	return d, nil
}

// filter replaces v by (γ/h − J)⁻¹v.
func (r *radau) filter(v []float64, harmless float64) error {
	return r.linear.solve(v, complex(realShift/r.factoredStep, 0), harmless)
}

// measureError returns the step's error over the tolerance, from the defect
// (γ/h − J)⁻¹(K(u) − u′/h) of the collocation polynomial u. At the step's start
// that is the usual estimate. In a stiff direction it is u's own error, so it is
// taken between the nodes too: at 0.4 that error is 4/5 of its peak.
func (r *radau) measureError() (float64, error) {
	r.base.aim(r.z[2])
	var worst float64
	for _, at := range [...]struct{ s, weight float64 }{{0, 1}, {0.4, 1.25}} {
		value, slope := collocate(at.s)
		defect := r.modes[0]
		if at.s == 0 && r.base == base(r.start) {
			copy(defect, r.k0)
		} else {
			combine(r.work, value[:], r.z)
			r.base.rate(defect, r.t+at.s*r.h, r.work)
		}
		combine(r.work, slope[:], r.z)
		if add(defect, defect, -1/r.h, r.work); !linalg.Finite(defect) {
			return 0, errOverflow
		}
		if err := r.filter(defect, r.allowed()/10); err != nil {
			return 0, err
		}
		worst = max(worst, at.weight*r.norm(defect))
	}
	if !finite(worst) {
		return 0, errOverflow
	}
	return worst / r.allowed(), nil
}

func (r *radau) At(dst []float64, s float64) error {
	switch s {
	case 0:
		copy(dst, r.start.y)
		return nil
	case 1:
		return r.start.finish(dst, r.z[2])
	}
	weights, _ := collocate(s)
	combine(r.work, weights[:], r.z)
	r.base.point(dst, r.work)
	return r.start.Project(dst)
}

func (r *radau) Accept() {
	r.start.Exp(r.start.p, r.z[2])
	for j, z := range r.z {
		r.start.Push(r.behind[j], z)
	}
	r.accepted(r.h, r.estimate, r.passes)
}

func (r *radau) Reset() {
	r.history = history{}
	r.linear.forget()
}

func (r *radau) Save() []float64 {
	saved := r.history.save()
	for i := 0; r.lastStep != 0 && i < len(r.behind); i++ {
		saved = append(saved, r.behind[i]...)
	}
	return r.linear.save(saved)
}

func (r *radau) Load(saved []float64) error {
	in := reader{rest: saved}
	r.history.load(&in)
	for i := 0; r.lastStep != 0 && i < len(r.behind); i++ {
		in.floats(r.behind[i])
	}
	r.linear.load(&in)
	return in.close(r)
}
