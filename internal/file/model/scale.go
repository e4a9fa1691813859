package model

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/formula"
)

// settingFormula checks the formula of a setting. It is one number, except that the
// scale of a Euclidean state may have the shape that the state has at one site.
func (b *builder) settingFormula(s setting) (*formula.Expr, error) {
	if s.scaled == 0 {
		return b.scalar(s.value, s.what)
	}
	e, err := b.expr(s.value)
	if err != nil {
		return nil, err
	}
	shape, err := b.scope.Shape(e)
	if err != nil {
		return nil, err
	}
	if shape.Entries() == 1 || shape.Complex || shape.Gridded {
		return b.scalar(s.value, s.what)
	}
	i := s.scaled - 1
	site := formula.Shape{Dims: b.States[i].Dims}
	switch {
	case !b.kinds[i].Flat:
		return nil, s.value.Mistake(fmt.Sprintf("%s is %v, but a state on %s has one scale, for the length of its translation", s.what, shape, b.kinds[i].Name),
			`Give one number. For a scale along each axis, make the position a "euclidean" state beside one on "so".`)
	case !slices.Equal(shape.Dims, site.Dims):
		return nil, s.value.Mistake(fmt.Sprintf("%s is %v, but the state is %v", s.what, shape, site), "Give one number, or one for each entry of the state.")
	}
	b.job.States[i].ScalesGiven = true
	return e, nil
}
