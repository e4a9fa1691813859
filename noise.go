package cartan

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/methods"
	"github.com/cartan/cartan/internal/solver/stochastic"
	"github.com/cartan/cartan/space"
)

// A Noise is the random part of the equation y′ = F(t, y) + G(t, y)·ξ, where ξ is white noise dW/dt with independent
// entries of unit strength.
//
// An equation with noise needs [Options.Step]. A method of order 2, such as rk.Heun, has weak order 1, and one of
// order 4 or more has weak order 2, as the default then has. The numbers depend on [Options.Seed], the run and the step.
type Noise struct {
	// Size is the number of entries of ξ.
	Size int
	// Rate sets all of dst to G(t, y)·xi. It must be linear in xi, and must not change or keep its arguments.
	Rate func(dst []float64, t float64, y, xi []float64)
	// Ito makes the equation Itô's, in the entries of y, and not Stratonovich's. It is converted by differences, which
	// takes 3·Size more calls of Rate for each evaluation, at points within 1e-5 of y that may lie off the space.
	Ito bool
}

// A MemberNoise is the [Noise] of an [Ensemble], whose Rate also receives the member.
type MemberNoise struct {
	Size int
	Rate func(dst []float64, member int, t float64, y, xi []float64)
	Ito  bool
}

// chance is all that is random in a rate. Either part may be nil.
type chance struct {
	noise     *MemberNoise
	diffusion func(dst []float64, member int)
}

// chance returns the problem's noise and diffusion as those of an ensemble.
func (p *Problem) chance() (c chance, err error) {
	if n := p.Noise; n != nil {
		c.noise = &MemberNoise{Size: n.Size, Ito: n.Ito}
		if n.Rate != nil {
			c.noise.Rate = func(dst []float64, _ int, t float64, y, xi []float64) { n.Rate(dst, t, y, xi) }
		}
	}
	if p.Diffusion == nil {
		return c, nil
	}
	if factors := len(space.Factors(p.Space)); len(p.Diffusion) != factors {
		return c, badArgument(p.Span[0], fmt.Sprintf("Diffusion has %d entries, and the %v has %d factors. Give one for each.", len(p.Diffusion), p.Space, factors))
	}
	c.diffusion = func(dst []float64, _ int) { copy(dst, p.Diffusion) }
	return c, nil
}

// addTo makes the equation of a job a stochastic one, if there is any chance in it.
func (c chance) addTo(job *drive.Job, s space.Space, o *Options) error {
	if c.noise == nil && c.diffusion == nil {
		return nil
	}
	if c.noise != nil && (c.noise.Rate == nil || c.noise.Size < 1 || c.noise.Size > math.MaxInt32) {
		return badArgument(job.Span[0], "a Noise needs a Rate, and a Size of 1 or more.")
	}
	if job.Noisy = true; o.Method == nil {
		job.Method = methods.DefaultWithNoise()
	} else if own := *o.Method; own.Order == 0 {
		own.Order = own.FindOrder() // The order decides the pieces of a step.
		job.Method = methods.OfTableau(&own)
	}
	terms, newSystem := stochastic.Terms{Space: s, Backward: job.Span[1] < job.Span[0], Diffusion: c.diffusion}, job.NewSystem
	if c.noise != nil {
		terms.Size, terms.Noise, terms.Ito = c.noise.Size, c.noise.Rate, c.noise.Ito
	}
	job.NewSystem = func(width, threads int) (*drive.System, error) {
		system, err := newSystem(width, threads)
		if err != nil {
			return nil, err
		}
		load, loadTerms := system.Load, terms.AddTo(&system.Equation, width)
		system.Load = func(lane, member int, m *drive.Member) error {
			if err := load(lane, member, m); err != nil {
				return err
			}
			return loadTerms(lane, member)
		}
		return system, nil
	}
	return nil
}
