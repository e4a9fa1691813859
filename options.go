package cartan

import (
	"github.com/cartan/cartan/rk"
)

// Options say how to solve a problem and what to keep. The zero value is DOP853
// at a tolerance of 1e-9, with rows at the start and the end.
type Options struct {
	// Method is any tableau of package rk, or the caller's own. The default is [rk.DOP853],
	// or [rk.RK4] with noise or diffusion.
	Method *rk.Tableau
	// Tolerance bounds the error of each step, in the space's metric. The default is 1e-9.
	Tolerance float64
	// Step, if not zero, is a fixed step without error control. It is positive
	// also when time runs backward.
	Step float64
	// MaxStep bounds adaptive steps. The default is a tenth of the span.
	MaxStep float64
	// MaxSteps is the number of steps after which a run fails. The default is 1e8.
	MaxSteps int64

	// Seed selects the random numbers of noises and hazards.
	Seed uint64

	// Projection takes Runge–Kutta steps in the embedding and then returns to
	// the space, in place of steps in normal coordinates.
	Projection bool
	// MidpointBase centres the coordinates at the middle of each step, which
	// makes an implicit method such as Gauss's symmetric in time.
	MidpointBase bool
	// Series cuts dExp⁻¹ short, to study the method: see [CutSeries].
	Series Series

	// Times lists the times of the rows, in the order of the run. Or Samples
	// counts evenly spaced ones, both ends included. Neither changes the steps.
	Times   []float64
	Samples int
	// OnRow, if not nil, receives each row in place of the [Solution], so that
	// memory does not grow with the rows. Calls never overlap. An error ends the
	// run, and is the cause of the one that it returns.
	OnRow func(Row) error
	// Dense keeps every step, for [Solution.At]. It is not for ensembles.
	Dense bool

	// Threads is the most goroutines that work at once. The default is one for
	// each core. Results do not depend on it.
	Threads int
}

// A Series says how far to take the series of dExp⁻¹. The zero value is to rounding.
type Series struct {
	cut   bool
	terms int
}

// CutSeries ends the series after the given number of terms beyond the
// identity. A method of order p then has order min(p, 2·terms + 3).
func CutSeries(terms int) Series { return Series{true, terms} }

// A Row is the state at one of the output times. Y is valid only during the
// call that receives it.
type Row struct {
	// Member is the member of an ensemble, and otherwise zero.
	Member int
	T      float64
	Y      []float64
}
