package space

import (
	"slices"

	"github.com/cartan/cartan/internal/geometry/traits"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// WithRadius returns the sphere s with another radius. In a product or grid it
// changes every sphere. A step's error is still measured in radians.
func WithRadius(s Space, radius float64) Space {
	return withUnit(s, "radius", radius, "a sphere", false)
}

// WithScale returns the Euclidean space s with errors measured against
// scale + |y|, entry by entry; on SE(n), those of the translation. In a product
// or grid it changes every such factor.
func WithScale(s Space, scale float64) Space {
	return withUnit(s, "scale", scale, "a Euclidean space or SE(n)", true)
}

// WithScales is [WithScale] with a scale for each entry of a Euclidean space, where
// a complex number is one entry. On a grid of such a space, all sites share them.
// For a product, give each factor its scales first.
func WithScales(s Space, scales []float64) Space {
	if err := Validate(s); err != nil {
		return invalid{err}
	}
	factors := Factors(s)
	t := traits.Of(factors[0].Space)
	switch {
	case len(factors) > 1:
		return invalidf("%v is a product; give each factor its scales before joining them", s)
	case t.Entries == 0:
		return invalidf("%v has no scale for each entry; only a Euclidean space has", s)
	case t.Entries != len(scales):
		return invalidf("%v needs %d scales, not %d", s, t.Entries, len(scales))
	}
	if i := slices.IndexFunc(scales, func(x float64) bool { return !isUnit(x) }); i >= 0 {
		return invalidf("scale %d must be a positive, finite number, not %g", i, scales[i])
	}
	return mapFactors(s, func(Space) Space { return t.WithScales(slices.Clone(scales)) })
}

func isUnit(x float64) bool { return x > 0 && linalg.IsFinite(x) && linalg.IsFinite(1/x) }

func withUnit(s Space, name string, unit float64, owners string, isScale bool) Space {
	if err := Validate(s); err != nil {
		return invalid{err}
	}
	if !isUnit(unit) {
		return invalidf("the %s must be a positive, finite number, not %g", name, unit)
	}
	found := false
	changed := mapFactors(s, func(f Space) Space {
		if t := traits.Of(f); t.HasUnit && (t.Extent != nil) == isScale {
			found = true
			return t.WithUnit(unit)
		}
		return f
	})
	if !found {
		return invalidf("%v has no %s; only %s has one", s, name, owners)
	}
	return changed
}
