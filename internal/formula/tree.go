package formula

import (
	"github.com/cartan/cartan/internal/formula/syntax"
)

// A moment gives t and the states their meaning: at the start, or during the run.
type moment struct {
	time  *value
	state func(index int, at place) *value
}

// A meaning is all that the value of a definition depends on.
type meaning struct {
	*symbol
	*moment
	siteless bool
}

// valueOf builds a whole formula. One that belongs to no site draws randn once.
func (s *Scope) valueOf(e *Expr, now *moment, siteless bool) *value {
	return s.atMostMatrix(s.arrayOf(e, now, siteless))
}

// arrayOf is valueOf for a value that may have any number of axes.
func (s *Scope) arrayOf(e *Expr, now *moment, siteless bool) *value {
	s.resolve(e)
	defer s.drawing(siteless)()
	v := s.expression(e, now)
	s.b.needOneSite("this formula", v)
	return v
}

// drawing says whether values belong to no site, until the result is called.
func (s *Scope) drawing(siteless bool) (restore func()) {
	before := s.b.siteless
	s.b.siteless = siteless
	return func() { s.b.siteless = before }
}

// expression builds e, and leaves the builder's place at the whole of it.
func (s *Scope) expression(e *Expr, now *moment) *value {
	if e.tree != nil {
		v := walker{s, e.at, now}.any(e.tree)
		s.b.at = wholeOf(e.at)
		return v
	}
	if data, ok := plainNumbers(e.items); ok {
		s.b.at = wholeOf(e.at)
		return s.b.constant(Shape{Dims: []int{len(data)}}, data)
	}
	items := make([]*value, len(e.items))
	for i, item := range e.items {
		items[i] = s.atMostMatrix(s.expression(item, now))
	}
	s.b.at = wholeOf(e.at)
	return s.b.list(items)
}

// plainNumbers reads a list that has no formula in it, which may be long.
func plainNumbers(items []*Expr) ([]float64, bool) {
	data := make([]float64, len(items))
	for i, item := range items {
		n, ok := item.tree.(*syntax.Number)
		if !ok || n.Imaginary {
			return nil, false
		}
		data[i] = n.Value
	}
	return data, true
}

// atMostMatrix refuses an array with more axes, from a file or a list of matrices.
func (s *Scope) atMostMatrix(v *value) *value {
	if len(v.Dims) > 2 {
		s.b.at.fail("Only per_site and [sweep] take more axes. "+joinRemedy,
			"this is %v, and formulas work on numbers, vectors and matrices", v.Shape)
	}
	return v
}

// A walker builds the tree of one formula.
type walker struct {
	*Scope
	origin Origin
	now    *moment
}

// at moves the builder's place to a node.
func (w walker) at(n syntax.Node) *builder {
	w.b.at = place{w.origin, n.Pos()}
	return w.b
}

func (w walker) value(n syntax.Node) *value {
	if n == nil {
		return nil
	}
	v := w.any(n)
	w.at(n)
	return w.atMostMatrix(v)
}

func (w walker) values(nodes []syntax.Node) []*value {
	values := make([]*value, len(nodes))
	for i, n := range nodes {
		values[i] = w.value(n)
	}
	return values
}

// any builds a node whose value may have any number of axes.
func (w walker) any(n syntax.Node) *value {
	switch n := n.(type) {
	case *syntax.Number:
		if b := w.at(n); n.Imaginary {
			return b.fromEntries(Shape{Complex: true}, entry{b.zero, b.graph.Const(n.Value)})
		}
		return w.b.literal(n.Value)
	case *syntax.Name:
		return w.name(w.symbols[n.Name], w.now, w.at(n).at)
	case *syntax.Array:
		items := w.values(n.Elements)
		return w.at(n).array(n, items)
	case *syntax.Unary:
		x := w.value(n.X)
		v := w.at(n).unary(n.Op, x)
		v.mask = n.Op == syntax.Not
		return v
	case *syntax.Binary:
		x, y := w.value(n.X), w.value(n.Y)
		pasted := w.at(n).followPasted(n, x, y)
		v := w.b.binary(n.Op, x, y)
		v.pasted = pasted
		v.mask = n.Op == syntax.And || n.Op == syntax.Or || x.mask && y.mask
		return v
	case *syntax.Compare:
		return w.chain(n)
	case *syntax.Transpose:
		x := w.value(n.X)
		return w.at(n).transpose(x, n.Conjugate)
	case *syntax.Index:
		return w.index(n)
	case *syntax.Call:
		return w.call(n)
	}
	w.at(n).at.fail("Leave out the inner quotes. Only load takes a text, and a table's columns go by number: data[:, 0].", "a text is no value")
	return nil
}

func (s *Scope) name(sym *symbol, now *moment, at place) *value {
	switch sym.kind {
	case timeName:
		return now.time
	case stateName:
		return now.state(sym.index, at)
	case parameterName:
		return s.parameters[sym.index]
	case siteName:
		return s.b.site()
	case constantName:
		v := s.b.literal(constants[sym.Name])
		v.mask = v.only().re == s.b.zero || v.only().re == s.b.one
		return v
	}
	key := meaning{symbol: sym, siteless: sym.random && s.b.siteless}
	if sym.time || sym.state {
		key.moment = now
	}
	if s.known[key] == nil {
		s.path = append(s.path, sym.Name)
		defer func() { s.path = s.path[:len(s.path)-1] }()
		v := s.expression(sym.definition, now)
		s.known[key], sym.built = v, true
	}
	return s.known[key]
}

func (w walker) chain(n *syntax.Compare) *value {
	operands := w.values(n.Operands)
	b := w.at(n)
	all := b.compare(n.Ops[0], operands[0], operands[1])
	for i := 1; i < len(n.Ops); i++ {
		all = b.combine(n.Ops[i].String(), all, b.compare(n.Ops[i], operands[i], operands[i+1]), entry.mul)
	}
	all.mask = true
	return all
}

func (w walker) index(n *syntax.Index) *value {
	x, subscripts := w.value(n.X), make([]subscript, len(n.Indices))
	for i, index := range n.Indices {
		if slice, ok := index.(*syntax.Slice); ok {
			subscripts[i] = subscript{start: w.value(slice.Start), stop: w.value(slice.Stop), step: w.value(slice.Step)}
		} else {
			subscripts[i].index = w.value(index)
		}
	}
	return w.at(n).index(x, subscripts)
}
