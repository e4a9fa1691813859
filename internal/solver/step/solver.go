package step

import (
	"errors"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/method/implicit"
	"github.com/cartan/cartan/rk"
)

// solver fits an implicit method to a block of one lane.
type solver struct {
	*Block
	config Config
	method implicit.Stepper
	// gauge measures the rate at the start of each step.
	gauge *explicit
	// units and tolerance are those that the method was built with.
	units     []float64
	tolerance float64
	time      []float64
	// before is the method's memory ahead of the latest attempt, for Keep.
	before []float64
	// faulty is the factor whose rate was last seen not to be finite, or −1.
	faulty int
	// gauged says that Off2 belongs to Y, and sampling that At is at work.
	gauged, sampling bool
}

func newSolver(config Config, b *Block) *solver {
	probe := config
	probe.Method, probe.Adaptive, probe.NewStencil = rk.Euler(), false, nil
	return &solver{Block: b, config: config, gauge: newBareExplicit(probe, b), time: make([]float64, 1)}
}

func (s *solver) Start(lane int, units []float64) error {
	tolerance := 0.0
	if s.config.Adaptive {
		tolerance = s.Tolerance[0]
	}
	if s.method == nil || tolerance != s.tolerance || !slices.Equal(units, s.units) {
		method, err := implicit.New(implicit.Config{
			Space: Whole(s.config.Factors, units), Method: s.config.Method, Rate: s.rate,
			Terms: s.config.Terms, MidpointBase: s.config.MidpointBase, Tolerance: tolerance,
			Cancelled: func() bool { return !s.sampling && s.config.Cancelled() },
		})
		if err != nil {
			return err
		}
		s.method, s.tolerance, s.units = method, tolerance, slices.Clone(units)
	}
	s.method.Reset()
	s.gauged = false
	return s.gauge.Start(lane, units)
}

func (s *solver) rate(dst []float64, t float64, y []float64) {
	s.time[0] = s.Clamp(t, 0)
	s.config.Rate(dst, s.time, y, 0, 1)
	s.Evaluations[0]++
	if s.faulty < 0 {
		s.faulty = Faulty(s.config.Factors, dst)
	}
}

func (s *solver) Gauge(lo, hi int) {
	if s.Fresh[0] {
		s.method.Reset()
	}
	s.Fresh[0], s.gauged = true, true
	s.gauge.Gauge(lo, hi)
	s.faulty = Faulty(s.config.Factors, s.gauge.first())
}

func (s *solver) Attempt(lo, hi int, _ bool) {
	ungauged := s.Fresh[0] || !s.gauged
	if ungauged {
		s.Gauge(lo, hi)
	}
	if s.config.Keeps {
		s.before = s.method.Save()
	}
	s.faulty = -1
	trial, err := s.method.Attempt(s.Next, s.T[0], s.H[0], s.Y)
	if ungauged && errors.Is(err, implicit.ErrCancelled) {
		s.gauged = false // the driver takes this attempt's evaluations back
	}
	s.Error2[0], s.Growth[0], s.Reach2[0], s.Err = trial.Error*trial.Error, trial.Factor, trial.Reach*trial.Reach, err
	if trial.Reach > 0 {
		s.Growth[0] = min(trial.Factor, max(MinGrowth, aimReach/trial.Reach))
	}
	if s.config.Adaptive && trial.Reach > maxReach {
		s.Error2[0] = math.MaxFloat64
	}
	if err != nil || s.Error2[0] <= 1 && !Finite(s.Next) || s.Error2[0] > 1 && s.faulty >= 0 {
		s.Error2[0], s.Growth[0] = math.NaN(), MinGrowth
	}
}

func (s *solver) Prepare(_, _ int) {}

func (s *solver) At(_, _ int) {
	s.sampling = true
	if s.Err = s.method.At(s.Out, s.Fraction[0]); s.Err != nil {
		s.Out[0] = math.NaN()
	}
	s.sampling = false
}

func (s *solver) Commit() {
	if s.Accepted[0] != 0 {
		s.method.Accept()
		copy(s.Y, s.Next)
		s.gauged = false
	}
}

func (s *solver) Culprit(int) int {
	if s.faulty < 0 && len(s.config.Factors) == 1 {
		return 0
	}
	return s.faulty
}

func (s *solver) OffFactor(lane int) int { return s.gauge.OffFactor(lane) }

// What a saved solver has yet to do before its next attempt.
const (
	savedGauged = iota
	savedUngauged
	savedFresh
)

func (s *solver) Save(int) []float64 {
	switch {
	case s.Fresh[0]:
		return []float64{savedFresh}
	case s.gauged:
		return append([]float64{savedGauged}, s.method.Save()...)
	}
	return append([]float64{savedUngauged}, s.method.Save()...)
}

func (s *solver) Load(_ int, saved []float64) error {
	if len(saved) == 0 || saved[0] == savedFresh {
		return nil
	}
	evaluations := s.Evaluations[0]
	s.Gauge(0, 1)
	err := s.method.Load(saved[1:])
	s.Evaluations[0], s.gauged = evaluations, saved[0] == savedGauged
	return err
}

func (s *solver) Keep() []float64 { return slices.Concat(s.Y, s.before) }

// Recall takes the step again, as its stages are not kept.
func (s *solver) Recall(kept []float64) {
	s.sampling = true
	if s.Err = s.method.Load(kept[copy(s.Y, kept):]); s.Err == nil {
		_, s.Err = s.method.Attempt(s.Next, s.T[0], s.H[0], s.Y)
	}
	s.sampling = false
}
