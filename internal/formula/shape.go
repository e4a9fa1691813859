package formula

import "fmt"

// A Shape is what is known of a value before the run.
type Shape struct {
	// Dims is empty for a number, {n} for a vector and {rows, columns} for a matrix.
	Dims    []int
	Complex bool
	// Gridded says that there is one such value for each site.
	Gridded bool
}

// A Value is a constant. Data holds a matrix row by row, and a complex number
// as re, im.
type Value struct {
	Shape
	Data []float64
}

// A Slot is the place of a value in a state or in a program's output. Float c
// of site i is at Offset + c·sites + i, and Size counts all of them.
type Slot struct {
	Shape
	Offset, Size int
}

// Floats counts the floats of the value at one site.
func (s Shape) Floats() int { return s.entries() * s.parts() }

// String describes the shape for a message, as in "a complex 2×3 matrix".
func (s Shape) String() string {
	text := "a "
	if s.Complex {
		text += "complex "
	}
	switch {
	case len(s.Dims) > 2:
		return text + joinCounts(s.Dims, "×") + " array"
	case s.isMatrix():
		return text + fmt.Sprintf("%d×%d matrix", s.Dims[0], s.Dims[1])
	case s.isVector() && s.Dims[0] == 1:
		return text + "vector of 1 entry"
	case s.isVector():
		return text + fmt.Sprintf("vector of %d entries", s.Dims[0])
	}
	return text + "number"
}

func (s Shape) isNumber() bool { return len(s.Dims) == 0 }
func (s Shape) isVector() bool { return len(s.Dims) == 1 }
func (s Shape) isMatrix() bool { return len(s.Dims) == 2 }

func (s Shape) entries() int { return product(s.Dims) }

// parts counts the floats of an entry.
func (s Shape) parts() int {
	if s.Complex {
		return 2
	}
	return 1
}

func product(counts []int) int {
	n := 1
	for _, count := range counts {
		n *= count
	}
	return n
}

// shapeOf has the given dims, and is complex or gridded if a source is.
func shapeOf(dims []int, sources ...*value) Shape {
	s := Shape{Dims: dims}
	for _, v := range sources {
		s.Complex = s.Complex || v.Complex
		s.Gridded = s.Gridded || v.Gridded
	}
	return s
}

// extent takes a vector for one row, and a number for one entry.
func (s Shape) extent() (rows, columns int) {
	last := max(0, len(s.Dims)-1)
	return product(s.Dims[:last]), product(s.Dims[last:])
}
