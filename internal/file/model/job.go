package model

import (
	"errors"

	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// programs are a model's compiled formulas. Those that it has no use for are nil.
type programs struct {
	initial, settings, zero       *formula.Program
	rates, saved, conserved, when *formula.Program
	probe                         *formula.Program
	jumps                         []jump
}

// wide reports whether all that runs during a step can run in lanes.
func (p *programs) wide() bool {
	running := []*formula.Program{p.rates, p.saved, p.conserved, p.when, p.probe}
	for _, j := range p.jumps {
		running = append(running, j.Program)
	}
	for _, program := range running {
		if program != nil && !program.Wide {
			return false
		}
	}
	return true
}

// Job returns the problem's job, for the caller to change. With [find], it is
// the job at the first end of the search.
func (m *Model) Job() *drive.Job {
	if m.Search != nil {
		return m.JobAt(m.Search.Between[0])
	}
	return m.jobOf(m.Sweep.floats(), m.Sweep.fill)
}

// JobAt returns the job of a problem with [find], for one value of the sought name.
func (m *Model) JobAt(sought float64) *drive.Job {
	return m.jobOf(1, func(dst []float64, _ int) { dst[0] = sought })
}

// jobOf returns the job whose members have the given floats as parameters.
func (m *Model) jobOf(floats int, fill func(dst []float64, member int)) *drive.Job {
	job := m.job
	job.NewSystem = func(width, threads int) (*drive.System, error) {
		return m.newSystem(width, threads, make([]float64, floats), fill), nil
	}
	return &job
}

func (m *Model) newSystem(width, threads int, parameters []float64, fill func([]float64, int)) *drive.System {
	machine := m.scope.NewMachine(width, threads)
	p := &m.programs
	system := &drive.System{
		Equation: equation.Equation{
			Rate: bind(machine, p.rates), Timeless: !p.rates.Timed, Combined: machine.Combined(p.rates), Horizon: machine.Horizon(p.probe),
		},
		Saved: bind(machine, p.saved), Conserved: bind(machine, p.conserved),
	}
	if p.when != nil {
		system.When, system.Jump = machine.Bind(p.when), bindJumps(machine, p.jumps, width)
	}

	// A start is contiguous, so it comes from a machine of one lane.
	starter := machine
	if width > 1 {
		starter = m.scope.NewMachine(1, 1)
	} else if reach, windows := machine.Stencil(p.rates); windows != nil {
		system.Stencil = &equation.Stencil{Radius: reach, New: windows}
	}
	initial, settings := bind(starter, p.initial), bind(starter, p.settings)
	values := make([]float64, len(m.settings))

	system.Load = func(lane, member int, dst *drive.Member) error {
		if len(parameters) > 0 {
			fill(parameters, member)
			machine.Load(lane, parameters)
			if starter != machine {
				starter.Load(0, parameters)
			}
		}
		initial(dst.Start, nil, nil, 0, 1)
		if settings != nil {
			settings(values, nil, nil, 0, 1)
		}
		for i := range m.settings {
			if err := m.settings[i].apply(dst, values[i]); err != nil {
				return err
			}
		}
		return nil
	}
	return system
}

func bind(machine *formula.Machine, program *formula.Program) formula.Block {
	if program == nil {
		return nil
	}
	return machine.Bind(program)
}

// Blame gives what the driver holds against the input its place in the file: a
// *drive.SettingError, or a *outcome.Failure at the start. Any other error is
// returned as it is.
func (m *Model) Blame(err error) error {
	if e, ok := errors.AsType[*drive.SettingError](err); ok {
		return m.File.Solver.Key(e.Key).Mistake(e.What, e.Remedy)
	}
	f, ok := errors.AsType[*outcome.Failure](err)
	if !ok || !f.AtStart {
		return err
	}
	if e, ok := errors.AsType[*settingError](f); ok {
		return e.value.Mistake(e.Error(), "Give a number above zero.")
	}
	at := m.File.Solver.At
	switch {
	case errors.Is(f, outcome.ErrBadSetting):
		at = m.File.Solver.Key(f.Key)
	case f.Event >= 0:
		at = m.File.Events[f.Event].When.At
	case f.State >= 0 && errors.Is(f, outcome.ErrBadStart):
		at = m.File.States[f.State].Initial.At
	case f.State >= 0:
		at = m.File.States[f.State].Rate.At
	}
	return at.Mistake(f.What, f.Remedy)
}
