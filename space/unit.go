package space

import (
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

func withUnit(s Space, name string, unit float64, owners string, isScale bool) Space {
	if err := Validate(s); err != nil {
		return invalid{err}
	}
	if !(unit > 0 && linalg.IsFinite(unit) && linalg.IsFinite(1/unit)) {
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
