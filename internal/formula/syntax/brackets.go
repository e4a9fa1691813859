package syntax

import (
	"fmt"
	"slices"
	"strings"
)

// enclosed parses an opening bracket, its content and its closing bracket.
func (p *parser) enclosed(spaces bool, content func()) {
	open, outer, inArray := p.next(), p.spaces, p.inArray
	p.spaces, p.inArray = spaces, false
	content()
	if !p.accept(closer(open.mark)) {
		p.fail(p.unexpected())
	}
	p.spaces, p.inArray = outer, inArray
}

// entry parses a value inside brackets.
func (p *parser) entry() Node { return p.nested(p.expression) }

// list parses items between commas, up to the closing bracket. A last comma is allowed.
func (p *parser) list(item func() Node) []Node {
	var items []Node
	for mark := p.peek().mark; mark != ')' && mark != ']' && mark != ';'; mark = p.peek().mark {
		items = append(items, item())
		if !p.accept(',') {
			break
		}
	}
	return items
}

// call parses the arguments of c, which may have its first one already: a.dot(b).
func (p *parser) call(c *Call) Node {
	if c.Args == nil && p.atGenerator() {
		c.Args = []Node{p.generator()}
		return usual(c)
	}
	isComplex := false
	argument := func() Node {
		switch t := p.peek(); {
		case t.kind != tokenName || p.ahead(1).mark != '=':
			if c.Keywords != nil {
				return p.fail(&Error{t.offset, "an argument without a name follows one with a name", "Put the named arguments last."})
			}
		case p.source(t) == "dtype":
			isComplex = p.dtype()
			return nil
		default:
			c.Keywords = append(c.Keywords, Keyword{t.offset, p.source(t)})
			p.at += 2
		}
		if t := p.peek(); takesTuple(c.Name) && t.mark == '(' && t.commas {
			tuple := &Array{Offset: t.offset}
			p.enclosed(false, func() { tuple.Elements = p.list(p.entry) })
			return tuple
		}
		return p.entry()
	}
	p.enclosed(false, func() {
		c.Args = append(c.Args, slices.DeleteFunc(p.list(argument), func(n Node) bool { return n == nil })...)
	})
	if isComplex {
		return join(c.Offset, Add, usual(c), &Number{Offset: c.Offset, Imaginary: true})
	}
	return usual(c)
}

// dtype passes an argument such as dtype=np.float64, and reports whether it asks for complex numbers.
func (p *parser) dtype() bool {
	p.at += 2
	p.skipPrefix(modules)
	t := p.next()
	name := strings.Trim(p.source(t), `"'`)
	if !slices.Contains([]string{"float", "float64", "double", "complex", "complex128"}, name) {
		p.fail(&Error{t.offset, "numbers are float64 or complex128, not " + brief(name), "Leave out dtype."})
	}
	return strings.HasPrefix(name, "complex")
}

func (p *parser) index(x Node) Node {
	n := &Index{Offset: p.peek().offset, X: x}
	p.enclosed(false, func() { n.Indices = p.list(p.subscript) })
	if len(n.Indices) == 0 {
		return p.fail(&Error{n.Offset, "the index is empty", "Write an index such as y[0], or a slice such as y[1:3]."})
	}
	return n
}

// subscript parses one index or slice.
func (p *parser) subscript() Node {
	part := func() Node {
		if mark := p.peek().mark; mark == ':' || mark == ']' || mark == ',' {
			return nil
		}
		return p.entry()
	}
	s := &Slice{Offset: p.peek().offset}
	s.Start = part()
	if !p.accept(':') {
		if s.Start == nil {
			return p.fail(p.missingValue())
		}
		return s.Start
	}
	s.Stop = part()
	if p.accept(':') {
		s.Step = part()
	}
	return s
}

// atNewEntry reports whether white space ends the entry here, by MATLAB's
// rule: [a -b] and [a (b)] have two entries, while [a - b] and [a(b)] have one.
func (p *parser) atNewEntry() bool {
	t := p.peek()
	if !p.spaces || !t.spaced {
		return false
	}
	if t.op == Add || t.op == Sub {
		return !p.ahead(1).spaced
	}
	return t.kind == tokenNumber || t.kind == tokenName || t.mark == '(' || t.mark == '[' || t.op == Invert
}

// array parses [a, b], [a b] and [a b; c d].
func (p *parser) array() Node {
	open := p.peek()
	var rows []*Array
	p.enclosed(!open.commas, func() {
		p.inArray = true
		for p.err == nil && p.peek().mark != ']' {
			rows = append(rows, p.row())
			if !p.accept(';') && !p.atNewEntry() {
				break
			}
		}
	})
	whole := &Array{Offset: open.offset, Layout: Below}
	if len(rows) == 1 {
		whole.Elements, whole.Layout = rows[0].Elements, Beside
		if open.commas || len(whole.Elements) == 1 {
			whole.Layout = Listed
		}
		return whole
	}
	isColumn := !slices.ContainsFunc(rows, func(row *Array) bool { return len(row.Elements) != 1 })
	plain := len(rows) > 0 && onlyNumbers(rows[0])
	for i, row := range rows {
		switch width := len(rows[0].Elements); {
		case len(row.Elements) != width && plain && onlyNumbers(row):
			return p.fail(&Error{row.Offset, fmt.Sprintf("row %d has length %d, but the first row has length %d", i+1, len(row.Elements), width),
				"Give all rows the same length. Commas make the entries plain: [1, -2; 3, 4]."})
		case isColumn:
			whole.Elements = append(whole.Elements, row.Elements[0])
		default:
			whole.Elements = append(whole.Elements, row)
		}
	}
	return whole
}

// onlyNumbers reports whether a row's length is plain to see. A name may stand for a block.
func onlyNumbers(row *Array) bool {
	return !slices.ContainsFunc(row.Elements, func(n Node) bool {
		if signed, ok := n.(*Unary); ok {
			n = signed.X
		}
		_, ok := n.(*Number)
		return !ok
	})
}

// row parses entries up to a semicolon, or where spaces separate, up to a line break.
func (p *parser) row() *Array {
	row := &Array{Offset: p.peek().offset, Elements: []Node{p.entry()}, Layout: Beside}
	for p.atNewEntry() && !p.peek().newLine {
		row.Elements = append(row.Elements, p.entry())
	}
	if p.accept(',') {
		row.Elements = append(row.Elements, p.list(p.entry)...)
	}
	return row
}
