package formula

import "sync"

// output returns the buffer that holds values one after the other.
func (b *builder) output(values []*value) (*buffer, []Slot) {
	out := &buffer{kind: stored}
	var slots []Slot
	for _, v := range values {
		slots = append(slots, Slot{v.Shape, out.size, b.floats(v.Shape)})
		out.stores = b.appendStores(out.stores, v, out.size)
		b.reserve(&out.size, b.floats(v.Shape))
	}
	return out, slots
}

func (b *builder) compile(values []*value, hot bool) *Program {
	out, slots := b.output(values)
	p := b.plan(out, hot)
	p.Slots = slots
	return p
}

// Rates compiles the rates, in the layout of the state.
func (s *Scope) Rates() (_ *Program, err error) {
	defer catch(&err)
	return s.b.compile(s.rates, true), nil
}

// Initial compiles the initial values, in the layout of the state. Its block
// reads neither t nor y, which may be nil.
func (s *Scope) Initial() (_ *Program, err error) {
	defer catch(&err)
	values := make([]*value, len(s.slots))
	for i, slot := range s.slots {
		values[i] = s.b.convert(s.initials[i].value, slot.Shape)
	}
	return s.b.compile(values, false), nil
}

// Compile compiles formulas whose values are written one after the other.
func (s *Scope) Compile(exprs ...*Expr) (*Program, error) { return s.compileAt(s.running, exprs) }

// AtStart is Compile for settings such as a radius, in which t is the start and
// a state is its initial value. Its block reads neither t nor y.
func (s *Scope) AtStart(exprs ...*Expr) (*Program, error) { return s.compileAt(s.start, exprs) }

func (s *Scope) compileAt(now *moment, exprs []*Expr) (_ *Program, err error) {
	defer catch(&err)
	values := make([]*value, len(exprs))
	for i, e := range exprs {
		values[i] = s.valueOf(e, now, now == s.start)
	}
	return s.b.compile(values, false), nil
}

// An Assignment gives a state a new value.
type Assignment struct {
	State int
	Value *Expr
}

// Jump compiles the new values of states after an event, one after the other.
func (s *Scope) Jump(set []Assignment) (_ *Program, err error) {
	defer catch(&err)
	values := make([]*value, len(set))
	for i, a := range set {
		slot := s.slots[a.State]
		values[i] = s.conform("the new value of", s.names.States[a.State].Name, s.valueOf(a.Value, s.running, !slot.Gridded), slot.Shape)
	}
	return s.b.compile(values, false), nil
}

// Involution compiles a formula in one state alone, as a map of the floats of
// one site. Any number of goroutines may call the result.
func (s *Scope) Involution(state int, e *Expr) (_ func(dst, x []float64), err error) {
	defer catch(&err)
	name, shape := s.names.States[state].Name, s.slots[state].Shape
	uses := s.uses(e)
	if uses.Time || uses.Grid || len(uses.Parameters) > 0 || len(uses.States) != 1 || uses.States[0] != name {
		wholeOf(e.at).fail("Write it in "+name+" and constants, as in conj("+name+").", "the involution must be a formula in %s alone", name)
	}
	shape.Gridded = false
	x := s.b.load(region{s.b.state, 0, shape})
	image := s.valueOf(e, &moment{state: func(int, place) *value { return x }}, true)
	p := s.b.compile([]*value{s.conform("the involution of", name, image, shape)}, false)
	return concurrent(p), nil
}

// concurrent gives each call a runner that no other is using.
func concurrent(p *Program) func(dst, x []float64) {
	type worker struct {
		*runner
		result []float64
	}
	var mu sync.Mutex
	var idle []worker
	take := func() (w worker) {
		mu.Lock()
		defer mu.Unlock()
		if len(idle) == 0 {
			return worker{p.newRunner(1, 1, nil), make([]float64, p.Size)}
		}
		w, idle = idle[len(idle)-1], idle[:len(idle)-1]
		return w
	}
	return func(dst, x []float64) {
		w := take()
		w.evaluate(w.result, nil, x, 0, 1)
		copy(dst, w.result)
		mu.Lock()
		defer mu.Unlock()
		idle = append(idle, w)
	}
}
