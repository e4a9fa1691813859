package space

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/geometry/traits"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A geometry is a space that supplies the canonical operations which do not
// follow from its chart; Exp and Transport do. The callers have checked that
// all arrays are finite and of the space's Size, that x and y are points, and
// that u, v and w are tangent at x. No dst overlaps another argument, and the
// methods may allocate.
type geometry interface {
	// reflect sets dst to the symmetric product x·y.
	reflect(dst, x, y []float64) error
	// log sets dst to a rate at x whose geodesic reaches y at time 1.
	log(dst, x, y []float64) error
	// bracket sets dst to the triple bracket [u, v, w] of rates at x.
	bracket(dst, x, u, v, w []float64) error
	// distance is the length of a shortest geodesic, or an error with no metric.
	distance(x, y []float64) (float64, error)
}

// A space that fell out of the interface would silently get the derived geometry.
var (
	_ geometry = euclidean{}
	_ geometry = sphere{}
	_ geometry = projective{}
	_ geometry = hyperbolic{}
	_ geometry = definite[float64]{}
	_ geometry = grassmann[float64]{}
	_ geometry = group[float64]{}
	_ geometry = involution[float64]{}
	_ geometry = custom{}
	_ geometry = (*product)(nil)
)

func geometryOf(s Space) geometry {
	s = withoutEmbedding(s)
	if g, ok := traits.Unwrap(s).(geometry); ok {
		return g
	}
	return derive(s)
}

// Reflect sets dst to the symmetric product x·y: the point y reflected in x.
//
// Like the other canonical operations, it takes points as [Admit] does and the
// tangent parts of vectors, allocates, and changes only dst, which may be one of
// the other arguments. After an error dst is as it was.
func Reflect(dst []float64, s Space, x, y []float64) error {
	points, err := checkedPoints(s, x, y)
	if err != nil {
		return err
	}
	return deliver(dst, s, "Reflect", func(result []float64) error {
		return geometryOf(s).reflect(result, points[0], points[1])
	})
}

// Exp sets dst to the end of the geodesic that leaves x with velocity v.
func Exp(dst []float64, s Space, x, v []float64) error {
	at, err := newTangentSpace(s, x, v)
	if err != nil {
		return err
	}
	return deliver(dst, s, "Exp", func(result []float64) error {
		at.chart.Exp(result, at.vectors[0])
		return at.chart.Project(result)
	})
}

// Log sets dst to the velocity at x of a geodesic that reaches y at time 1, a
// shortest one where there is a metric. If there are several, as for the
// antipode, it picks one or returns an error. On a space that is not built in it
// searches from x, and fails if y is too far away.
func Log(dst []float64, s Space, x, y []float64) error {
	points, err := checkedPoints(s, x, y)
	if err != nil {
		return err
	}
	return deliver(dst, s, "Log", func(result []float64) error {
		return geometryOf(s).log(result, points[0], points[1])
	})
}

// Transport sets dst to the tangent vector w at x, carried parallel along the
// geodesic with velocity v to the point that [Exp] gives.
func Transport(dst []float64, s Space, x, v, w []float64) error {
	at, err := newTangentSpace(s, x, v, w)
	if err != nil {
		return err
	}
	return deliver(dst, s, "Transport", func(result []float64) error {
		at.chart.Exp(result, at.vectors[0])
		at.chart.Push(result, at.vectors[1])
		return nil
	})
}

// Bracket sets dst to the triple bracket [u, v, w] of tangent vectors at x. On
// the unit sphere that is (u·w) v − (v·w) u, and at a group's identity ¼[[u, v], w].
func Bracket(dst []float64, s Space, x, u, v, w []float64) error {
	at, err := newTangentSpace(s, x, u, v, w)
	if err != nil {
		return err
	}
	return deliver(dst, s, "Bracket", func(result []float64) error {
		return geometryOf(s).bracket(result, at.point, at.rate(0), at.rate(1), at.rate(2))
	})
}

// Distance returns the length of a shortest geodesic from x to y: on a sphere
// the angle times the radius, on a product or grid the root of the sum of
// squares. A group with no invariant metric gives an error. On a space that is
// not built in it is the norm of [Log].
func Distance(s Space, x, y []float64) (float64, error) {
	points, err := checkedPoints(s, x, y)
	if err != nil {
		return 0, err
	}
	distance, err := geometryOf(s).distance(points[0], points[1])
	if err == nil && !linalg.IsFinite(distance) {
		err = errOverflow
	}
	if err != nil {
		return 0, fmt.Errorf("space: Distance: %w", err)
	}
	return distance, nil
}

var errOverflow = errors.New("the result is beyond the range of float64")

// checkedPoints returns the points of s that the arrays stand for. One that is
// on s to rounding is returned as it is, for a move would blur tiny distances.
func checkedPoints(s Space, arrays ...[]float64) ([][]float64, error) {
	const rounding = 1e-14
	points := slices.Clone(arrays)
	for i, y := range arrays {
		near := slices.Clone(y)
		moved, err := Admit(s, near)
		if _, refused := errors.AsType[*PointError](err); refused {
			return nil, fmt.Errorf("space: %s is no point of the %v: %w", [...]string{"x", "y"}[i], s, err)
		} else if err != nil {
			return nil, err
		}
		if moved > rounding {
			points[i] = near
		}
	}
	return points, nil
}

func checkResult(s Space, dst []float64) error {
	if err := Validate(s); err != nil {
		return err
	}
	return checkLength(s, "dst", dst)
}

// deliver copies to dst what compute gives, unless that fails.
func deliver(dst []float64, s Space, operation string, compute func(result []float64) error) error {
	if err := checkResult(s, dst); err != nil {
		return err
	}
	result := make([]float64, len(dst))
	err := compute(result)
	if !linalg.Finite(result) && (err == nil || errors.Is(err, errNotFinite)) {
		err = errOverflow
	}
	if err != nil {
		return fmt.Errorf("space: %s: %w", operation, err)
	}
	copy(dst, result)
	return nil
}

// A tangentSpace is a chart at a point, with some vectors in its coordinates.
type tangentSpace struct {
	point   []float64
	chart   Chart
	vectors [][]float64
}

func newTangentSpace(s Space, x []float64, rates ...[]float64) (*tangentSpace, error) {
	points, err := checkedPoints(s, x)
	if err != nil {
		return nil, err
	}
	s = withoutEmbedding(s)
	at := &tangentSpace{point: points[0], chart: s.NewChart(Exact)}
	if err := at.chart.Center(at.point); err != nil {
		return nil, fmt.Errorf("space: %w", err)
	}
	for _, v := range rates {
		if err := checkLength(s, "a tangent vector", v); err != nil {
			return nil, err
		}
		if !linalg.Finite(v) {
			return nil, errors.New("space: a tangent vector has an entry that is not a finite number")
		}
		at.vectors = append(at.vectors, coordinates(s, at.chart, v))
	}
	return at, nil
}

// rate returns vector i in the layout of a point.
func (at *tangentSpace) rate(i int) []float64 {
	v := make([]float64, len(at.point))
	at.chart.Push(v, at.vectors[i])
	return v
}

// coordinates returns what the chart c of s pulls the rate v to.
func coordinates(s Space, c Chart, v []float64) []float64 {
	k := make([]float64, s.ChartSize())
	c.Pull(k, v)
	return k
}
