package syntax

import (
	"fmt"
	"slices"
)

// Limits on a formula. Code that recurses over a parsed tree may rely on MaxDepth.
const (
	MaxLength  = 16 << 20 // bytes of text
	MaxNesting = 500      // brackets, signs and powers within each other
	MaxDepth   = 10_000   // levels of the tree, where each operator of a*b*c is one
)

// termsPerGroup is how many terms of a sum are added strictly from left to
// right. Longer sums are added group by group, which keeps their tree shallow.
const termsPerGroup = 1000

// Parse returns the tree of a formula, or an *Error.
func Parse(text string) (Node, error) {
	if len(text) > MaxLength {
		return nil, &Error{0, fmt.Sprintf("the formula is longer than the limit of %d MiB", MaxLength>>20), "Put its numbers in a file, and load that."}
	}
	tokens, err := lex(text)
	if err != nil {
		return nil, err
	}
	p := parser{text: text, tokens: tokens}
	p.findLoops()
	root := p.expression()
	if p.peek().kind != tokenEnd {
		p.fail(p.unexpected())
	}
	if p.err != nil {
		return nil, p.err
	}
	if deep := below(root, MaxDepth); deep != nil {
		return nil, &Error{deep.Pos(), fmt.Sprintf("the formula chains more operations than the limit of %d", MaxDepth), splitRemedy}
	}
	return root, nil
}

// below returns a node that lies the given number of levels under n, or nil.
func below(n Node, levels int) Node {
	if levels == 0 {
		return n
	}
	for _, child := range Children(n) {
		if deep := below(child, levels-1); deep != nil {
			return deep
		}
	}
	return nil
}

// A parser descends by precedence, as Python does. After its first error it
// sees only the end of the text, so every loop ends without further checks.
type parser struct {
	text    string
	tokens  []token
	at      int
	nesting int
	spaces  bool // directly inside a bracket in which spaces separate entries
	inArray bool // directly inside an array
	err     *Error
	// loops is what findLoops has found, and bound lists the variables of the loops that the parser is in.
	loops map[int][]string
	bound []string
}

func (p *parser) peek() token { return p.ahead(0) }

func (p *parser) ahead(n int) token { return p.tokens[min(p.at+n, len(p.tokens)-1)] }

func (p *parser) next() token {
	t := p.peek()
	if t.kind != tokenEnd {
		p.at++
	}
	return t
}

func (p *parser) accept(mark byte) bool {
	found := p.peek().mark == mark
	if found {
		p.at++
	}
	return found
}

func (p *parser) source(t token) string { return p.text[t.offset:t.end] }

func (p *parser) show(t token) string { return brief(p.source(t)) }

func (p *parser) fail(err *Error) Node {
	if p.err == nil {
		p.err = err
	}
	p.at = len(p.tokens) - 1
	return nil
}

// nested parses one level further down.
func (p *parser) nested(parse func() Node) Node {
	if p.nesting == MaxNesting {
		return p.fail(tooNested(p.peek().offset))
	}
	p.nesting++
	n := parse()
	p.nesting--
	return n
}

// atOperator reports whether one of ops comes next, and joins two values.
func (p *parser) atOperator(ops ...Op) bool {
	return slices.Contains(ops, p.peek().op) && !p.atNewEntry()
}

// chain parses operands that ops join from left to right.
func (p *parser) chain(operand func() Node, ops ...Op) Node {
	x := operand()
	for p.atOperator(ops...) {
		t := p.next()
		x = join(t.offset, t.op, x, operand())
	}
	return x
}

func (p *parser) expression() Node { return p.chain(p.conjunction, Or) }

func (p *parser) conjunction() Node { return p.chain(p.negation, And) }

func (p *parser) negation() Node {
	if p.peek().op == Not {
		t := p.next()
		return &Unary{t.offset, Not, p.nested(p.negation)}
	}
	return p.comparison()
}

func (p *parser) comparison() Node {
	x := p.sum()
	var c *Compare
	for p.atOperator(Less, LessEq, Greater, GreaterEq, Equal, NotEqual) {
		t := p.next()
		if c == nil {
			c = &Compare{Offset: t.offset, Operands: []Node{x}}
			x = c
		}
		c.Ops, c.Operands = append(c.Ops, t.op), append(c.Operands, p.sum())
	}
	return x
}

func (p *parser) sum() Node {
	total := p.group(p.product())
	for p.atOperator(Add, Sub) {
		t := p.next()
		first := p.product()
		if t.op == Sub {
			first = &Unary{t.offset, Neg, first}
		}
		total = join(t.offset, Add, total, p.group(first))
	}
	return total
}

// group adds the terms that follow x to it, up to termsPerGroup in all.
func (p *parser) group(x Node) Node {
	for terms := 1; terms < termsPerGroup && p.atOperator(Add, Sub); terms++ {
		t := p.next()
		likeSign := p.inArray && t.spaced && !p.peek().spaced
		n := join(t.offset, t.op, x, p.product())
		x, n.LikeSign = n, likeSign
	}
	return x
}

func (p *parser) product() Node {
	return p.chain(p.signed, Mul, Div, MatMul, EntryMul, EntryDiv, Cross, Dot, Mod, FloorDiv)
}

func (p *parser) signed() Node {
	if op := p.peek().op; op != Add && op != Sub && op != Invert {
		return p.power()
	}
	sign := p.next()
	x := p.nested(p.signed)
	switch sign.op {
	case Add:
		return x
	case Invert:
		return &Unary{sign.offset, Not, x}
	}
	return &Unary{sign.offset, Neg, x}
}

func (p *parser) power() Node {
	x := p.postfix()
	if !p.atOperator(Pow, EntryPow) {
		return x
	}
	t := p.next()
	n := join(t.offset, t.op, x, p.nested(p.signed))
	if p.err == nil && p.groupsOtherwiseInMATLAB(n) {
		return p.fail(&Error{t.offset, "NumPy and MATLAB group this power differently", "Add brackets, as in (a .^ b) .^ c, a .^ (b .^ c) or (A .^ 2)'."})
	}
	return n
}

// groupsOtherwiseInMATLAB reports whether the power that was just parsed has MATLAB's
// .^ and an exponent that MATLAB would end sooner: a .^ b .^ c, or A .^ 2'.
func (p *parser) groupsOtherwiseInMATLAB(power *Binary) bool {
	exponent := power.Y
	if signed, ok := exponent.(*Unary); ok {
		exponent = signed.X
	}
	if inner, ok := exponent.(*Binary); ok && !inner.Bracketed && (inner.Op == Pow || inner.Op == EntryPow) {
		return power.Op == EntryPow || inner.Op == EntryPow
	}
	return power.Op == EntryPow && p.tokens[p.at-1].mark == '\''
}

func (p *parser) postfix() Node {
	x := p.primary()
	for !p.atNewEntry() {
		switch t := p.peek(); {
		case t.kind == tokenSuperscript:
			p.next()
			x = join(t.offset, Pow, x, &Number{Offset: t.offset, Value: t.value})
		case p.accept('\''):
			x = &Transpose{t.offset, x, true}
		case p.accept('.'):
			x = p.attribute(x, t.offset)
		case t.mark == '[':
			x = p.index(x)
		default:
			return x
		}
	}
	return x
}

// attribute parses what follows the dot after x.
func (p *parser) attribute(x Node, offset int) Node {
	t := p.next()
	switch name := p.source(t); {
	case name == "T" || name == "'":
		return &Transpose{offset, x, false}
	case name == "H":
		return &Transpose{offset, x, true}
	case t.kind == tokenName && p.peek().mark == '(' && !p.atNewEntry():
		return p.call(&Call{Offset: t.offset, Name: name, Args: []Node{x}, NumPy: true})
	case name == ".":
		return p.fail(&Error{offset, "a formula needs no ... to go on in the next line", "Remove the dots."})
	case slices.Contains([]string{"csv", "tsv", "txt", "dat", "npy", "ovf", "omf"}, name):
		return p.fail(&Error{offset, "a file's name needs load and quotes", "Write load('name." + name + "')."})
	case name == "size":
		return &Call{Offset: t.offset, Name: "numel", Args: []Node{x}}
	case slices.Contains(attributes, name):
		return &Call{Offset: t.offset, Name: name, Args: []Node{x}}
	}
	return p.fail(&Error{offset, "a value has no ." + p.show(t),
		"After a dot come T, H, real, imag, size and shape. Write entries as m[0], functions as f(m), and products with *."})
}

func (p *parser) primary() Node {
	switch t := p.peek(); {
	case t.kind == tokenNumber:
		p.next()
		return &Number{t.offset, t.value, t.imaginary}
	case t.kind == tokenString:
		p.next()
		return &String{t.offset, p.text[t.offset+1 : t.end-1]}
	case t.kind == tokenName:
		return p.named()
	case t.mark == '[' && p.atGenerator():
		return &Array{Offset: t.offset, Elements: []Node{p.generator()}}
	case t.mark == '(':
		var x Node
		p.enclosed(false, func() { x = p.entry() })
		if n, ok := x.(*Binary); ok {
			n.Bracketed = true
		}
		return x
	case t.mark == '[':
		return p.array()
	}
	return p.fail(p.missingValue())
}

// named parses a name or a call.
func (p *parser) named() Node {
	offset, module := p.peek().offset, p.source(p.peek())
	prefixed := p.skipPrefix(modules)
	if prefixed {
		p.skipPrefix(submodules)
	}
	name := p.source(p.next())
	if p.peek().mark == '(' && !p.atNewEntry() {
		if name == "reshape" && !prefixed {
			return p.fail(&Error{offset, "NumPy and MATLAB read reshape differently",
				"Write a.reshape(n, m) to fill row by row, or a.T.reshape(m, n).T to fill column by column."})
		}
		if (name == "randn" || name == "rand") && p.at > 2 && p.source(p.tokens[p.at-3]) == "random" {
			return p.fail(&Error{offset, "NumPy's " + name + " takes no seed, and this one needs one",
				fmt.Sprintf("Write %s(seed, n) or %[1]s(seed, n, m), without a prefix.", name)})
		}
		if own, ok := moduleFunctions[module+"."+name]; ok {
			name = own
		}
		return p.call(&Call{Offset: offset, Name: name, NumPy: prefixed, Complex: prefixed && module == "cmath" && slices.Contains(partlyReal, name)})
	}
	if value, ok := moduleConstants[name]; ok && prefixed {
		return &Number{Offset: offset, Value: value}
	}
	if slices.Contains(p.bound, name) {
		return &LoopVariable{offset, name}
	}
	return &Name{offset, name}
}

// skipPrefix passes one of the prefixes and its dot, if a name follows. np.T is the transpose of a matrix np.
func (p *parser) skipPrefix(prefixes []string) bool {
	after := p.source(p.ahead(2))
	ofValue := after == "T" || after == "H" || slices.Contains(attributes, after) && p.ahead(3).mark != '('
	found := p.ahead(1).mark == '.' && p.ahead(2).kind == tokenName && slices.Contains(prefixes, p.source(p.peek())) && !ofValue
	if found {
		p.at += 2
	}
	return found
}
