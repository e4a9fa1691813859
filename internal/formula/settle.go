package formula

import (
	"maps"
	"slices"

	"github.com/cartan/cartan/internal/formula/syntax"
)

// An initial is a state's value at the start, which others may use.
type initial struct {
	value    *value
	building bool
}

func (s *Scope) initial(i int, at place) *value {
	state, start := s.names.States[i], &s.initials[i]
	if start.value != nil {
		return start.value
	}
	defer s.enter(state.Name, &start.building, at, s.resolve(state.Initial).depth)()
	v := s.valueOf(state.Initial, s.start, !state.Gridded)
	if state.Gridded {
		s.b.needGrid("the state " + state.Name)
	} else if v.Gridded {
		s.b.at.fail("Give the state a grid, or use average.", "the initial value of %s differs from site to site, but %[1]s has no grid", state.Name)
	}
	shaped := *s.b.convert(v, Shape{v.Dims, v.Complex, state.Gridded})
	shaped.row, shaped.layout = false, syntax.Listed
	start.value = &shaped
	return start.value
}

// Settle checks every definition, initial value and rate, and returns the
// states' slots. A state is complex if its initial value or its rate is.
func (s *Scope) Settle() (_ []Slot, err error) {
	defer catch(&err)
	for i, shape := range s.parameterShapes {
		s.b.at = wholeOf(s.names.Parameters[i].At)
		s.parameters = append(s.parameters, s.b.load(region{s.b.parameters, s.parameterFloats, shape}))
		s.parameterFloats += shape.Floats()
	}
	shapes := make([]Shape, len(s.names.States))
	for i, state := range s.names.States {
		shapes[i] = s.initial(i, wholeOf(state.At)).Shape
		shapes[i].Complex = shapes[i].Complex || state.Complex
	}
	for turned := s.buildRates(shapes); turned != nil; turned = s.buildRates(shapes) {
		s.spreadComplex(shapes, turned)
	}
	for _, d := range s.names.Definitions {
		if sym := s.symbols[d.Name]; sym.kind == definedName && !sym.built {
			s.name(sym, s.running, wholeOf(d.At))
		}
	}
	return s.slots, nil
}

// buildRates lays the states out and builds their rates. It changes the shapes
// of the states that their rates make complex, and lists those.
func (s *Scope) buildRates(shapes []Shape) (turned []int) {
	b, states := s.b, make([]*value, len(shapes))
	s.slots, s.rates, b.state.size = nil, nil, 0
	for i, shape := range shapes {
		b.at = wholeOf(s.names.States[i].At)
		states[i] = b.load(region{b.state, b.state.size, shape})
		s.slots = append(s.slots, Slot{shape, b.state.size, b.floats(shape)})
		if b.state.size += b.floats(shape); b.state.size > b.limits.state {
			b.at.fail("Use a coarser grid or smaller states, a method with fewer stages, or a machine with more memory.",
				"the states hold %d numbers, and the memory of this machine limits them to %d", b.state.size, b.limits.state)
		}
	}
	s.running = &moment{b.single(b.scalar(b.time, 0)), func(i int, _ place) *value { return states[i] }}
	for i, state := range s.names.States {
		rate := s.valueOf(state.Rate, s.running, !state.Gridded)
		if rate.Complex && !shapes[i].Complex {
			shapes[i].Complex, turned = true, append(turned, i)
		}
		s.rates = append(s.rates, s.conform("the rate of", state.Name, rate, shapes[i]))
	}
	return turned
}

// spreadComplex makes complex the states that the turned ones do, directly or
// through others. It rebuilds only the rates that a change reaches, so a chain
// of states takes time in proportion to its length.
func (s *Scope) spreadComplex(shapes []Shape, turned []int) {
	users := s.users()
	for len(turned) > 0 {
		var reached []*symbol
		seen := map[*symbol]bool{}
		for _, i := range turned {
			reached = append(reached, users[s.symbols[s.names.States[i].Name]]...)
		}
		now := &moment{s.running.time, func(i int, _ place) *value {
			return s.b.load(region{s.b.state, 2 * s.slots[i].Offset, shapes[i]}) // twice, to leave room for imaginary parts
		}}
		for turned = nil; len(reached) > 0; reached = reached[1:] {
			switch sym := reached[0]; {
			case seen[sym]:
			case sym.kind == definedName:
				reached = append(reached, users[sym]...)
			case !shapes[sym.index].Complex && s.valueOf(s.names.States[sym.index].Rate, now, !shapes[sym.index].Gridded).Complex:
				shapes[sym.index].Complex, turned = true, append(turned, sym.index)
			}
			seen[reached[0]] = true
		}
	}
}

// users lists, for each name, the definitions and the states whose formula or rate has it.
func (s *Scope) users() map[*symbol][]*symbol {
	users := map[*symbol][]*symbol{}
	for _, name := range slices.Sorted(maps.Keys(s.symbols)) {
		user := s.symbols[name]
		e := user.definition
		if user.kind == stateName {
			e = s.names.States[user.index].Rate
		}
		if e == nil {
			continue
		}
		e.walk(0, func(n syntax.Node, _ place, _ int) {
			if name, ok := n.(*syntax.Name); ok {
				users[s.symbols[name.Name]] = append(users[s.symbols[name.Name]], user)
			}
		})
	}
	return users
}

// conform gives v the shape of a state. A plain 0 suits any shape, and one entry
// suits one entry, in brackets or not.
func (s *Scope) conform(what, state string, v *value, shape Shape) *value {
	if v.entries() == 1 && shape.entries() == 1 {
		v = s.b.join(shape.Dims, v)
	}
	isZero := v.isNumber() && vanishes(v.only().re) && v.only().isReal()
	switch at := s.b.at; {
	case !isZero && !slices.Equal(v.Dims, shape.Dims):
		remedy := "Give it the shape of the initial value."
		if v.isMatrix() && shape.isVector() && v.entries() == shape.entries() {
			remedy = "To join vectors end to end, write hstack(a, b). In brackets they are rows."
		}
		at.fail(remedy,
			"%s %s is %v, but %[2]s is %[4]v", what, state, Shape{Dims: v.Dims}, Shape{Dims: shape.Dims})
	case v.Gridded && !shape.Gridded:
		at.fail("Use average, or give the state a grid.", "%s %s differs from site to site, but %[2]s has no grid", what, state)
	case v.Complex && !shape.Complex:
		at.fail("Take its real part, or add 0j to the initial value.", "%s %s is complex, but %[2]s is real", what, state)
	}
	return s.b.convert(v, shape)
}

func refuseNoise(rate *Expr) {
	rate.walk(0, func(n syntax.Node, at place, _ int) {
		if call, ok := n.(*syntax.Call); ok && call.Name == "randn" {
			at.fail("For fixed disorder, name the draw in [define] and use the name. Stochastic equations are not solved.",
				"randn is a fixed draw, not noise, so it cannot stand in a rate")
		}
	})
}
