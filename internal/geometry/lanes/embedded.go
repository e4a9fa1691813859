package lanes

import (
	"fmt"

	"github.com/cartan/cartan/internal/kernel"
)

// Embedded returns projection coordinates for a space whose points have size
// floats: Runge–Kutta in the embedding, with errors in the space's metric.
// Its frame is the point and then the space's own frame.
func Embedded(space Chart, size int) Chart { return embedded{space, size} }

type embedded struct {
	space Chart
	size  int
}

func (c embedded) Key() string            { return fmt.Sprint("embedded ", c.size, " ", c.space.Key()) }
func (embedded) Tangent(_, theta Vec) Vec { return theta }

func (c embedded) Center(y Vec, unit kernel.Expr) Vec {
	return append(y[:c.size:c.size], c.space.Center(y, unit)...)
}

func (embedded) Lift(_, v Vec) Vec    { return v }
func (embedded) Pull(_, _, v Vec) Vec { return v }

func (embedded) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	return add(theta, frame), nil, zero(theta)
}

// Norm2 counts the normal part too, where an error estimate can lie wholly.
func (c embedded) Norm2(frame, theta Vec) kernel.Expr {
	own := frame[c.size:]
	normal2, _ := c.space.Normal2(own, theta)
	return c.space.Norm2(own, c.space.Lift(own, theta)).Add(normal2)
}

func (c embedded) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	return c.space.Normal2(frame[c.size:], v)
}

func (c embedded) Restore(y Vec, unit kernel.Expr) Vec { return c.space.Project(y, unit) }
func (c embedded) Project(y Vec, unit kernel.Expr) Vec { return c.space.Project(y, unit) }

func (c embedded) Rounding(y Vec) kernel.Expr { return c.space.Rounding(y) }
