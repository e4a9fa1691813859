package lanes

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// Flat returns the chart of a Euclidean space whose entries are real, or
// complex with two floats each. Its frame is the point and then the scale.
func Flat(floatsPerEntry int) Chart { return flat{floatsPerEntry} }

// FlatFrame returns the frame of a [Flat] chart at y, with a scale for each entry.
func FlatFrame(y, scales Vec) Vec { return slices.Concat(y, scales) }

type flat struct{ entry int }

func (c flat) Key() string                      { return fmt.Sprint("flat ", c.entry) }
func (flat) Tangent(_, theta Vec) Vec           { return theta }
func (flat) Center(y Vec, unit kernel.Expr) Vec { return FlatFrame(y, Vec{unit}) }
func (flat) Lift(_, v Vec) Vec                  { return v }
func (flat) TangentPart(_, v Vec) Vec           { return v }
func (flat) Pull(_, _, v Vec) Vec               { return v }
func (flat) Restore(y Vec, _ kernel.Expr) Vec   { return y }
func (flat) Project(y Vec, _ kernel.Expr) Vec   { return y }

func (flat) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	return add(theta, frame), nil, zero(theta)
}

// Norm2 is the square of max |θᵢ|/(scaleᵢ + |yᵢ|).
func (c flat) Norm2(frame, theta Vec) kernel.Expr {
	scales, worst := frame[len(theta):], zero(theta)
	for i := 0; i < len(theta); i += c.entry {
		y, size := frame[i:i+c.entry], frame[i].Abs()
		if c.entry > 1 {
			size = kernel.Dot(y, y).Sqrt()
		}
		relative := times(reciprocal(scales[i/c.entry%len(scales)].Add(size)), theta[i:i+c.entry])
		worst = worst.Max(kernel.Dot(relative, relative))
	}
	return worst
}

func (flat) Normal2(_, v Vec) (normal2, whole2 kernel.Expr) { return zero(v), zero(v) }

func (flat) Rounding(y Vec) kernel.Expr { return zero(y) }
