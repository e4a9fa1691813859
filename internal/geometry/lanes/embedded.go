package lanes

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// An Embedding says how projection coordinates treat a space whose points have Size floats.
type Embedding struct {
	Size int
	// Tangent takes only the part of a rate that is tangent at the nearest point of the space.
	Tangent bool
	// Quotient measures errors as the embedding does, so that those of a phase or a basis count.
	Quotient bool
}

// Embedded returns projection coordinates for a space: Runge–Kutta in the embedding, with errors
// in the space's metric. Its frame is the point, the space's own frame, and with Tangent the unit.
func Embedded(space Chart, e Embedding) Chart { return embedded{space, e} }

type embedded struct {
	space Chart
	how   Embedding
}

// A guarded chart has centres at which no step can start, and its guard makes a rate NaN there.
type guarded interface{ guard(frame, v Vec) Vec }

// A nearChart has a quick way to the part of v that is tangent at the point nearest to y.
type nearChart interface{ tangentNear(y, v Vec) Vec }

func (c embedded) Key() string            { return fmt.Sprint("embedded ", c.how, " ", c.space.Key()) }
func (embedded) Tangent(_, theta Vec) Vec { return theta }

func (c embedded) Center(y Vec, unit kernel.Expr) Vec {
	frame := slices.Concat(y, c.space.Center(y, unit))
	if c.how.Tangent {
		return append(frame, unit)
	}
	return frame
}

// own returns the space's frame.
func (c embedded) own(frame Vec) Vec {
	if c.how.Tangent {
		frame = frame[:len(frame)-1]
	}
	return slices.Clip(frame[c.how.Size:])
}

func (c embedded) TangentPart(frame, v Vec) Vec { return c.space.TangentPart(c.own(frame), v) }

func (c embedded) Lift(frame, v Vec) Vec {
	if c.how.Tangent {
		return c.TangentPart(frame, v)
	}
	if space, ok := unshared(c.space).(guarded); ok {
		return space.guard(c.own(frame), v)
	}
	return v
}

// Exp has the point for its memo, if Pull needs that.
func (c embedded) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	if point = add(theta, frame); c.how.Tangent {
		memo = point
	}
	return point, memo, zero(theta)
}

func (c embedded) Pull(frame, point, v Vec) Vec {
	if !c.how.Tangent {
		return v
	}
	if space, ok := unshared(c.space).(nearChart); ok {
		return shared{c}.call("Pull", func(in []Vec) Vec { return space.tangentNear(in[0], in[1]) }, point, v)
	}
	unit := frame[len(frame)-1]
	return c.space.TangentPart(c.space.Center(c.space.Project(point, unit), unit), v)
}

// Norm2 counts the normal part too, where an error estimate can lie wholly.
func (c embedded) Norm2(frame, theta Vec) kernel.Expr {
	own := c.own(frame)
	normal2, whole2 := c.space.Normal2(own, theta)
	if c.how.Quotient {
		return whole2
	}
	return c.space.Norm2(own, c.space.Lift(own, theta)).Add(normal2)
}

func (c embedded) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	return c.space.Normal2(c.own(frame), v)
}

func (c embedded) Restore(y Vec, unit kernel.Expr) Vec { return c.space.Project(y, unit) }
func (c embedded) Project(y Vec, unit kernel.Expr) Vec { return c.space.Project(y, unit) }

func (c embedded) Rounding(y Vec) kernel.Expr { return c.space.Rounding(y) }
