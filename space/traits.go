package space

import "github.com/cartan/cartan/internal/geometry/traits"

type spaceTraits = traits.Traits[Space]

// A builtin is a space of this package. It declares its traits for the solver,
// and its NewChart returns what [madeBy] does.
type builtin interface {
	Space
	traits.Builtin[Space]
}

// An origin is the part of every built-in chart that leads back to its space,
// so that a space keeps its traits inside a user's wrapper.
type origin struct {
	space    Space
	cutAfter int
}

func (o *origin) Origin() (space Space, terms int) { return o.space, o.cutAfter }
func (o *origin) setOrigin(s Space, terms int)     { *o = origin{s, terms} }

// A builtinChart is a chart that embeds an origin.
type builtinChart interface {
	Chart
	traits.BuiltinChart[Space]
	setOrigin(s Space, terms int)
}

// madeBy returns c, marked as the chart that s.NewChart(terms) gives.
func madeBy(s builtin, terms int, c builtinChart) Chart {
	c.setOrigin(s, terms)
	return c
}
