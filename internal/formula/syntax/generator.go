package syntax

import "slices"

// A Generator is a term with loops, as in f for i in range(n). It is the only argument of a Call, or the only
// element of an Array.
type Generator struct {
	Offset int
	Term   Node
	// Loops has the outermost loop first.
	Loops []Loop
}

// A Loop is one `for` of a generator, with the `if` after it or nil.
type Loop struct {
	Offset int
	Name   string
	// Range has the one to three arguments of range. If it is nil, the loop goes over the first axis of Over.
	Range    []Node
	Over, If Node
}

// A LoopVariable is a name that an enclosing loop has bound.
type LoopVariable struct {
	Offset int
	Name   string
}

// Pos implements Node.
func (n *Generator) Pos() int    { return n.Offset }
func (n *LoopVariable) Pos() int { return n.Offset }

func (n *Generator) children() []Node {
	parts := []Node{n.Term}
	for _, l := range n.Loops {
		parts = append(append(parts, l.Range...), l.Over, l.If)
	}
	return slices.DeleteFunc(parts, func(part Node) bool { return part == nil })
}

// findLoops lists the variables of the loops directly inside each bracket, by the bracket's place among the tokens.
// A term comes before its loops, so the parser must know them ahead.
func (p *parser) findLoops() {
	var open []int
	for i, t := range p.tokens {
		switch {
		case t.mark == '(' || t.mark == '[':
			open = append(open, i)
		case t.mark == ')' || t.mark == ']':
			open = open[:len(open)-1]
		case len(open) > 0 && p.startsLoop(i):
			if p.loops == nil {
				p.loops = map[int][]string{}
			}
			bracket := open[len(open)-1]
			p.loops[bracket] = append(p.loops[bracket], p.source(p.tokens[i+1]))
		}
	}
}

func (p *parser) isWord(i int, word string) bool {
	return i < len(p.tokens) && p.tokens[i].kind == tokenName && p.source(p.tokens[i]) == word
}

// startsLoop looks for all of `for i in`, since for and in may also be names.
func (p *parser) startsLoop(i int) bool {
	return p.isWord(i, "for") && p.isWord(i+2, "in") && p.tokens[i+1].kind == tokenName
}

// atGenerator reports whether the next token opens a bracket with loops in it.
func (p *parser) atGenerator() bool { return p.loops[p.at] != nil }

// generator parses such a bracket. The term sees all of the variables, and a loop those of the loops before it.
func (p *parser) generator() Node {
	names, outer := p.loops[p.at], len(p.bound)
	n := &Generator{Offset: p.ahead(1).offset}
	if outer+len(names) > MaxNesting {
		return p.fail(tooNested(n.Offset))
	}
	p.enclosed(false, func() {
		p.bound = append(p.bound, names...)
		n.Term = p.entry()
		for p.bound = p.bound[:outer]; p.startsLoop(p.at); {
			n.Loops = append(n.Loops, p.loop())
		}
		if t := p.peek(); t.mark == ',' {
			p.fail(&Error{t.offset, "a generator must stand alone in its brackets", "Write sum(f for i in range(n)), or [f for i in range(n)]."})
		}
	})
	p.bound = p.bound[:outer]
	return n
}

func (p *parser) loop() Loop {
	l := Loop{Name: p.source(p.ahead(1)), Offset: p.ahead(3).offset}
	if p.at += 3; p.isWord(p.at, "range") && p.ahead(1).mark == '(' {
		p.next()
		if p.enclosed(false, func() { l.Range = p.list(p.entry) }); len(l.Range) == 0 || len(l.Range) > 3 {
			p.fail(&Error{l.Offset, "range takes 1 to 3 arguments", "Write range(n) or range(start, stop, step)."})
		}
	} else {
		l.Over = p.entry()
	}
	if p.bound = append(p.bound, l.Name); p.isWord(p.at, "if") {
		p.next()
		l.If = p.entry()
	}
	return l
}
