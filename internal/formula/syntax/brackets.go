package syntax

import "fmt"

// enclosed parses an opening bracket, its content and its closing bracket.
func (p *parser) enclosed(spaces bool, content func()) {
	open, outer := p.next(), p.spaces
	p.spaces = spaces
	content()
	if !p.accept(closer(open.mark)) {
		p.fail(p.unexpected())
	}
	p.spaces = outer
}

// entry parses a value inside brackets.
func (p *parser) entry() Node { return p.nested(p.expression) }

// list parses items between commas, up to the closing bracket. A last comma is allowed.
func (p *parser) list(item func(position int) Node) []Node {
	var items []Node
	for mark := p.peek().mark; mark != ')' && mark != ']' && mark != ';'; mark = p.peek().mark {
		items = append(items, item(len(items)))
		if !p.accept(',') {
			break
		}
	}
	return items
}

func (p *parser) arguments(function string) []Node {
	var args []Node
	content := func() {
		args = p.list(func(position int) Node { return p.argument(function, position) })
	}
	p.enclosed(false, func() {
		if t := p.peek(); takesTuple(function) && t.mark == '(' && t.commas {
			p.enclosed(false, content)
		} else {
			content()
		}
	})
	return args
}

func (p *parser) argument(function string, position int) Node {
	if t := p.peek(); t.kind == tokenName && p.ahead(1).mark == '=' {
		if !takesKeyword(function, p.source(t), position) {
			return p.fail(&Error{t.offset, fmt.Sprintf("%s takes no argument named %s", brief(function), p.show(t)),
				"Give arguments by position, without names. To compare, write ==."})
		}
		p.at += 2
	}
	return p.entry()
}

func (p *parser) index(x Node) Node {
	n := &Index{Offset: p.peek().offset, X: x}
	p.enclosed(false, func() { n.Indices = p.list(func(int) Node { return p.subscript() }) })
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
	return t.kind == tokenNumber || t.kind == tokenName || t.mark == '(' || t.mark == '['
}

// array parses [a, b], [a b] and [a b; c d].
func (p *parser) array() Node {
	open := p.peek()
	var rows []*Array
	p.enclosed(!open.commas, func() {
		for p.err == nil && p.peek().mark != ']' {
			rows = append(rows, p.row())
			if !p.accept(';') && !p.atNewEntry() {
				break
			}
		}
	})
	whole := &Array{Offset: open.offset}
	if len(rows) == 1 {
		whole.Elements = rows[0].Elements
		return whole
	}
	for i, row := range rows {
		switch width := len(rows[0].Elements); {
		case len(row.Elements) != width:
			return p.fail(&Error{row.Offset, fmt.Sprintf("row %d has length %d, but the first row has length %d", i+1, len(row.Elements), width),
				"Give all rows the same length. Commas make the entries plain: [1, -2; 3, 4]."})
		case width == 1:
			whole.Elements = append(whole.Elements, row.Elements[0])
		default:
			whole.Elements = append(whole.Elements, row)
		}
	}
	return whole
}

// row parses entries up to a semicolon, or where spaces separate, up to a line break.
func (p *parser) row() *Array {
	row := &Array{Offset: p.peek().offset, Elements: []Node{p.entry()}}
	for p.atNewEntry() && !p.peek().newLine {
		row.Elements = append(row.Elements, p.entry())
	}
	if p.accept(',') {
		row.Elements = append(row.Elements, p.list(func(int) Node { return p.entry() })...)
	}
	return row
}
