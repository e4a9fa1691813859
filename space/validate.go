package space

import "fmt"

// maxSize bounds the floats in a point, far above any memory and far below an
// overflow of int.
const maxSize = 1 << 36

// Validate returns what was wrong with the arguments that s was built from, or
// nil. A constructor never panics: it returns a space of size 0 that holds the
// error, and a space built from that one holds it too. Unwrapping the error
// gives its reason without the package's name.
func Validate(s Space) error {
	switch s := s.(type) {
	case nil:
		return argumentError("no space was given; choose one, such as space.Sphere(2)")
	case invalid:
		return s.err
	}
	if s.Size() < 1 || s.ChartSize() < 1 {
		return argumentError("%v has %d floats in a point and %d in a chart; it needs at least one in each",
			s, s.Size(), s.ChartSize())
	}
	return nil
}

// invalid is what a constructor returns for a bad argument. It is its own chart.
type invalid struct{ err error }

func invalidf(format string, args ...any) Space { return invalid{argumentError(format, args...)} }

func argumentError(format string, args ...any) error {
	return fmt.Errorf("space: %w", fmt.Errorf(format, args...))
}

// ifDimension returns s if its constructor's argument n is a usable dimension.
func ifDimension(constructor string, n int, s Space) Space {
	switch {
	case n < 1:
		return invalidf("%s(%d): the dimension must be at least 1", constructor, n)
	case n > maxSize:
		return invalidf("%s(%d): a point would not fit in memory", constructor, n)
	}
	return s
}

func (invalid) String() string                      { return "invalid space" }
func (invalid) Size() int                           { return 0 }
func (invalid) ChartSize() int                      { return 0 }
func (s invalid) NewChart(int) Chart                { return s }
func (s invalid) Center([]float64) error            { return s.err }
func (invalid) Exp(_, _ []float64) float64          { return 0 }
func (invalid) Pull(_, _ []float64)                 {}
func (invalid) Push(_, _ []float64)                 {}
func (invalid) Tangent([]float64)                   {}
func (invalid) Norm([]float64) float64              { return 0 }
func (invalid) Normal([]float64) (float64, float64) { return 0, 0 }
func (s invalid) Project([]float64) error           { return s.err }

// checkLength reports an array that is no point or rate of s.
func checkLength(s Space, name string, y []float64) error {
	if len(y) != s.Size() {
		return fmt.Errorf("space: %s has %d floats, but %v needs %d", name, len(y), s, s.Size())
	}
	return nil
}
