package formula

import "slices"

// A Scope knows the names of a problem, and compiles formulas in them.
type Scope struct {
	names   Names
	b       *builder
	symbols map[string]*symbol
	known   map[meaning]*value
	// path lists the names that are being worked on, and depth their nesting.
	path  []string
	depth int

	start, running *moment
	initials       []initial
	slots          []Slot
	rates          []*value

	parameterShapes []Shape
	parameters      []*value
	parameterFloats int

	files  []File
	loaded map[string]*value
}

// NewScope refuses names that are taken or malformed, names that define each
// other, and unknown names in any of the formulas.
func NewScope(names Names) (*Scope, error) { return newScope(names, defaultLimits) }

func newScope(names Names, l limits) (_ *Scope, err error) {
	defer catch(&err)
	s := &Scope{
		names: names, b: newBuilder(l), known: map[meaning]*value{}, loaded: map[string]*value{},
		initials: make([]initial, len(names.States)), parameterShapes: make([]Shape, len(names.Parameters)),
	}
	s.start = &moment{s.b.literal(0), s.initial}
	s.declare(names)
	for _, d := range names.Definitions {
		s.resolveName(d.Name, wholeOf(d.At), 0)
	}
	for _, state := range names.States {
		s.resolve(state.Initial)
		s.resolve(state.Rate)
		refuseNoise(state.Rate)
	}
	return s, nil
}

// Constant evaluates a formula that depends on no time, state, parameter or
// site. It may have more than two axes. What names its role for the message, as
// in "the time span".
func (s *Scope) Constant(e *Expr, what string) (_ Value, err error) {
	defer catch(&err)
	v := s.constant(e, what)
	return Value{v.Shape, slices.Clone(s.b.data(v))}, nil
}

// ConstantShape returns the shape that Constant would, without the memory for its entries.
func (s *Scope) ConstantShape(e *Expr, what string) (_ Shape, err error) {
	defer catch(&err)
	return s.constant(e, what).Shape, nil
}

func (s *Scope) constant(e *Expr, what string) *value {
	refuse := func(remedy, cause string) { wholeOf(e.at).fail(remedy, "%s depends on %s", what, cause) }
	const useConstants = "Use numbers and defined constants only."
	switch uses := s.uses(e); {
	case len(uses.Parameters) > 0:
		refuse("A name of [sweep] or [find] may not set time, output times or a shape. Use a constant.",
			uses.Parameters[0]+", which differs from member to member")
	case len(uses.States) > 0:
		refuse(useConstants, "the state "+uses.States[0])
	case uses.Time:
		refuse(useConstants, "t")
	case uses.Grid:
		refuse(useConstants, "the grid")
	}
	v := s.arrayOf(e, nil, true)
	if v.Gridded {
		refuse(useConstants, "the grid")
	}
	return v
}

// SetGrid gives the grid 1 to 3 positive counts, and a flag for each. It
// refuses one that is over the limit.
func (s *Scope) SetGrid(counts []int, periodic []bool, at Origin) (err error) {
	defer catch(&err)
	sites := 1.0
	for _, n := range counts {
		sites *= float64(n)
	}
	if sites > float64(s.b.limits.array) {
		wholeOf(at).fail("Use a coarser grid.", "a grid of %.0f sites is over the limit of %d", sites, s.b.limits.array)
	}
	s.b.grid = grid{counts, periodic, int(sites)}
	return nil
}

// SetRoom gives the most floats that the machine's memory allows the states.
func (s *Scope) SetRoom(floats int) { s.b.limits.state = min(s.b.limits.state, floats) }

// SetStart gives the time at which initial values are evaluated.
func (s *Scope) SetStart(t float64) { s.start.time = s.b.literal(t) }

// SetParameter gives the shape of one member's value of parameter i. Without
// this call it is a real number.
func (s *Scope) SetParameter(i int, shape Shape) { s.parameterShapes[i] = shape }

// Shape checks a formula and returns its shape, without compiling it.
func (s *Scope) Shape(e *Expr) (_ Shape, err error) {
	defer catch(&err)
	return s.valueOf(e, s.running, false).Shape, nil
}
