package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

const (
	defaultMaxRuns = 1000
	// MaxUnknowns bounds the numbers that [find] varies, and MaxJacobian the derivatives of its aim by them.
	MaxUnknowns = 100_000
	MaxJacobian = 1 << 27
)

// An Aim is the key of [find] that says what is sought.
type Aim string

// The aims.
const (
	Zero     Aim = "zero"
	Minimize Aim = "minimize"
	Match    Aim = "match"
)

// A Goal is a [find] table with guess. Its unknowns are parameters, as swept names are.
type Goal struct {
	Aim Aim
	// Unknowns have their places in Guess, Low and High.
	Unknowns         []Quantity
	Guess, Low, High []float64
	MaxRuns          int
	// Data has an entry for each name in match.
	Data []Data
	// HasSigma says that the file gives the errors of its data.
	HasSigma bool
	// Trial has the formula zero or minimize, or else the names of Data, with their derivatives by the unknowns.
	Trial *Derivatives
}

// Label names one float of the unknowns, as a formula would.
func (g *Goal) Label(float int) string {
	u := g.Unknowns[slices.IndexFunc(g.Unknowns, func(u Quantity) bool { return float < u.Offset+u.Size })]
	switch entry := float - u.Offset; len(u.Dims) {
	case 0:
		return u.Name
	case 1:
		return fmt.Sprintf("%s[%d]", u.Name, entry)
	default:
		return fmt.Sprintf("%s[%d, %d]", u.Name, entry/u.Dims[1], entry%u.Dims[1])
	}
}

// readGoal reads the unknowns, and gives them their shapes.
func (b *builder) readGoal() error {
	find := b.File.Find
	if find == nil || find.Guess == nil {
		return nil
	}
	g := &Goal{Aim: Match, MaxRuns: defaultMaxRuns}
	if b.Goal = g; find.Zero != nil {
		g.Aim = Zero
	} else if find.Minimize != nil {
		g.Aim = Minimize
	}
	for i, e := range find.Guess {
		if err := b.readUnknown(e); err != nil {
			return err
		}
		b.scope.SetParameter(i, g.Unknowns[i].Shape)
	}
	g.Low, g.High = slices.Repeat([]float64{math.Inf(-1)}, len(g.Guess)), slices.Repeat([]float64{math.Inf(1)}, len(g.Guess))
	for _, e := range find.Bounds {
		if err := b.readBounds(e); err != nil {
			return err
		}
	}
	if find.MaxRuns == nil {
		return nil
	}
	runs, err := b.real(find.MaxRuns, "max_runs")
	if err == nil {
		g.MaxRuns, err = count(runs, find.MaxRuns, "max_runs", 1, 1e9)
	}
	return err
}

func (b *builder) readUnknown(e *spec.Entry) error {
	g, what := b.Goal, "the guess of "+e.Key
	c, err := b.constant(e.Value, what)
	switch {
	case err != nil:
		return err
	case c.Complex:
		return e.Value.Mistake(what+" is complex", `Unknowns are real. Guess two, and define z = "x + 1j * y".`)
	case len(c.Dims) > 2:
		return e.Value.Mistake(fmt.Sprintf("%s is %v", what, c.Shape), "Guess a number, a vector or a matrix.")
	case len(g.Guess)+c.Floats() > MaxUnknowns:
		return e.Value.Mistake(fmt.Sprintf("the unknowns are more than the limit of %d numbers", MaxUnknowns), "Seek fewer, and interpolate between them.")
	}
	value, err := c.evaluate()
	if err != nil {
		return err
	}
	if !linalg.Finite(value.Data) {
		return e.Value.Mistake(what+" is not finite", "Give a finite number for each entry.")
	}
	g.Unknowns = append(g.Unknowns, Quantity{e.Key, formula.Slot{Shape: c.Shape, Offset: len(g.Guess), Size: c.Floats()}})
	g.Guess = append(g.Guess, value.Data...)
	return nil
}

func (b *builder) readBounds(e *spec.Entry) error {
	g := b.Goal
	k := slices.IndexFunc(g.Unknowns, func(u Quantity) bool { return u.Name == e.Key })
	u := g.Unknowns[k]
	ends, err := b.boundEnds(e)
	if err != nil {
		return err
	}
	for side, bounds := range [][]float64{g.Low, g.High} {
		end := ends[side]
		if end.Complex || len(end.Dims) > 0 && !slices.Equal(end.Dims, u.Dims) {
			return itemOf(e.Value, side).Mistake(fmt.Sprintf("a bound of %s is %v, but %[1]s is %[3]v", e.Key, end.Shape, u.Shape),
				"Write [low, high], in which each is a real number or has the unknown's shape.")
		}
		for i := range u.Size {
			bounds[u.Offset+i] = end.Data[i%len(end.Data)]
		}
	}
	for j := u.Offset; j < u.Offset+u.Size; j++ {
		switch low, high := g.Low[j], g.High[j]; {
		case !(low <= high):
			return e.Value.Mistake(fmt.Sprintf("the bounds of %s are %v and %v", g.Label(j), low, high), "Give the lower one first, and -inf or inf for none.")
		case g.Guess[j] < low || g.Guess[j] > high:
			return b.File.Find.Guess[k].Value.Mistake(fmt.Sprintf("the guess %s = %v lies outside its bounds, %v and %v", g.Label(j), g.Guess[j], low, high),
				"Move the guess, or widen the bounds.")
		}
	}
	return nil
}

// boundEnds evaluates [low, high]. Where that is one formula, the two have the same shape.
func (b *builder) boundEnds(e *spec.Entry) (ends [2]formula.Value, err error) {
	v, what := e.Value, "a bound of "+e.Key
	if len(v.Items) == 2 {
		if ends[0], err = b.value(v.Items[0], what); err == nil {
			ends[1], err = b.value(v.Items[1], what)
		}
		return ends, err
	}
	var both formula.Value
	if v.Kind != spec.Array {
		if both, err = b.value(v, what); err != nil {
			return ends, err
		}
	}
	if len(both.Dims) == 0 || both.Dims[0] != 2 {
		return ends, v.Mistake(fmt.Sprintf("the bounds of %s are not a pair", e.Key), fmt.Sprintf("Write %s = [low, high], with -inf or inf for none.", e.Key))
	}
	half, shape := len(both.Data)/2, formula.Shape{Dims: both.Dims[1:], Complex: both.Complex}
	return [2]formula.Value{{Shape: shape, Data: both.Data[:half]}, {Shape: shape, Data: both.Data[half:]}}, nil
}

// value evaluates a constant.
func (b *builder) value(v *spec.Value, what string) (formula.Value, error) {
	c, err := b.constant(v, what)
	if err != nil {
		return formula.Value{}, err
	}
	return c.evaluate()
}

// aimFormula returns the formula zero or minimize.
func (b *builder) aimFormula() (*formula.Expr, error) {
	if v := b.File.Find.Minimize; v != nil {
		return b.scalar(v, "minimize")
	}
	v := b.File.Find.Zero
	e, err := b.expr(v)
	if err == nil {
		_, err = b.scope.Shape(e)
	}
	if err != nil || v.Kind == spec.Array {
		return e, err
	}
	return e, b.refuseCondition(v, `for x == 1, write zero = "x - 1".`)
}
