package space

// A measured space has a unit of length: a sphere's radius, or an error scale.
type measured interface {
	Unit() float64
	WithUnit(unit float64) Space
}

// A scaled space is one whose unit is an error scale, 0 until it is set.
type scaled interface {
	measured
	// Extent is the largest entry of y that the scale applies to.
	Extent(y []float64) float64
}

// WithRadius returns the sphere s with another radius. In a product or grid it
// changes every sphere. A step's error is still measured in radians.
func WithRadius(s Space, radius float64) Space {
	return withUnit(s, "radius", radius, "a sphere", func(m measured) bool {
		_, isScale := m.(scaled)
		return !isScale
	})
}

// WithScale returns the Euclidean space s with errors measured against
// scale + |y|, entry by entry; on SE(n), those of the translation. In a product
// or grid it changes every such factor.
func WithScale(s Space, scale float64) Space {
	return withUnit(s, "scale", scale, "a Euclidean space or SE(n)", func(m measured) bool {
		_, isScale := m.(scaled)
		return isScale
	})
}

func withUnit(s Space, name string, unit float64, owners string, has func(measured) bool) Space {
	if err := Validate(s); err != nil {
		return invalid{err}
	}
	if !(unit > 0 && isFinite(unit) && isFinite(1/unit)) {
		return invalidf("the %s must be a positive, finite number, not %g", name, unit)
	}
	found := false
	changed := mapFactors(s, func(f Space) Space {
		if m, ok := f.(measured); ok && has(m) {
			found = true
			return m.WithUnit(unit)
		}
		return f
	})
	if !found {
		return invalidf("%v has no %s; only %s has one", s, name, owners)
	}
	return changed
}
