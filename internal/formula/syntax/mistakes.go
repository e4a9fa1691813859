package syntax

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

func tooNested(offset int) *Error {
	return &Error{offset, fmt.Sprintf("the formula is nested deeper than the limit of %d levels", MaxNesting), splitRemedy}
}

const (
	splitRemedy = "Give its parts names under [define]."
	onlyTheBody = "Write only the function's body. It may use t and the states by their names."
)

// strayRemedies says what to type for characters that other languages use.
var strayRemedies = []struct{ characters, remedy string }{
	{"∧", "Write `and`, as in x > 0 and y > 0."},
	{"∨", "Write `or`, as in x > 0 or y > 0."},
	{"‖", "Write norm(x)."},
	{"!¬", "Write `not`, as in not x > 0, or != for `differs from`."},
	{"\\", "Write solve(A, b) for A\\b, and names without a backslash."},
	{"{}", "Group with ( ), and write arrays with [ ]."},
	{"?", "Write where(condition, a, b)."},
	{"√", "Write sqrt(x)."},
	{"°", "Angles are in radians: write 30 * pi / 180."},
	{"†", "Write A' or A.H."},
	{"—", "Type - for minus."},
	{"，", "Type a plain comma."},
}

// strayCharacter explains the first character of rest, which starts no token.
func strayCharacter(offset int, rest string) *Error {
	r, _ := utf8.DecodeRuneInString(rest)
	if strings.ContainsRune("“”„‘’‚«»′`´", r) {
		return &Error{offset, fmt.Sprintf("%c is a curly or slanted quote", r), "Type a straight quote instead: ' or \"."}
	}
	for _, s := range strayRemedies {
		if strings.ContainsRune(s.characters, r) {
			return &Error{offset, string(r) + " is not an operator in formulas", s.remedy}
		}
	}
	return &Error{offset, fmt.Sprintf("the character %q (%U) has no meaning in a formula", r, r), "Remove it, or type it again in plain letters."}
}

var fortranExponent = regexp.MustCompile(`^[dD]([-+]?[0-9]+)`)

// gluedNumber explains a number that runs into a name, as in 2x. rest starts at that name.
func gluedNumber(offset int, number, name, rest string) *Error {
	number, name = brief(number), brief(name)
	remedy := fmt.Sprintf("Write %s * %s.", number, name)
	if m := fortranExponent.FindStringSubmatch(rest); m != nil {
		remedy = fmt.Sprintf("Write %s * %s, or %se%s for a power of ten.", number, name, number, brief(m[1]))
	}
	return &Error{offset, "an operator is missing in " + number + name, remedy}
}

// missingValue explains the current token, which stands where a value should.
func (p *parser) missingValue() *Error {
	t := p.peek()
	if strings.HasPrefix(p.source(t), "|") {
		return &Error{t.offset, "bars do not make an absolute value", "Write abs(x) or norm(x)."}
	}
	if p.at == 0 {
		if t.kind == tokenEnd {
			return &Error{t.offset, "the formula is empty", "Write a number or a formula, such as 0 or -k * x."}
		}
		if t.op == MatMul {
			return &Error{t.offset, "a formula is no function handle", onlyTheBody}
		}
		return &Error{t.offset, "a value is missing before " + p.show(t), "Start with a number, a name or a bracket."}
	}
	before := p.tokens[p.at-1]
	switch {
	case t.mark == ':':
		return &Error{t.offset, "a colon only makes a slice in square brackets", "Write A[:, 0] for the first column, or flatten(A) for all entries, row by row."}
	case t.mark == '=':
		return &Error{t.offset, p.show(before) + "= is not an operator in formulas", "Write only the value. Comparisons are < <= > >= == and !=."}
	case t.op == Not:
		return &Error{t.offset, "`not` cannot follow " + p.show(before), "Put it in brackets: (not x)."}
	}
	return &Error{t.offset, "a value is missing after " + p.show(before), "Add a number, a name or a bracket there."}
}

// unexpected explains the current token, which follows a complete value but cannot continue it.
func (p *parser) unexpected() *Error {
	t, before := p.peek(), p.tokens[p.at-1]
	switch {
	case t.mark == '=' && (strings.HasSuffix(strings.TrimSpace(p.text[:t.offset]), "''") || strings.HasPrefix(p.text, "d2")):
		return &Error{t.offset, "a formula cannot hold a single =", `Make the first derivative a state too: give x the rate "v", and v the right-hand side.`}
	case t.kind == tokenName && p.at == 1 && p.show(before) == "lambda" && strings.Contains(p.text, ":"):
		return &Error{before.offset, "a formula is no lambda", onlyTheBody}
	case t.mark == '=':
		return &Error{t.offset, "a formula cannot hold a single =", "Write only the right-hand side, or == to compare."}
	case t.mark == ',':
		return &Error{t.offset, "a comma stands outside any array or call", "Write a vector in square brackets, [1, 2], and decimals with a point, 1.5."}
	case t.mark == ';':
		return &Error{t.offset, "a semicolon only separates the rows of a matrix", "Remove it, or use a comma between arguments."}
	case t.mark == ':':
		return &Error{t.offset, "a colon only makes a slice, as in y[1:3]", "For a range of numbers, write arange(a, b) or linspace(a, b, n)."}
	case t.kind == tokenName && p.show(t) == "if":
		return &Error{t.offset, "formulas have no `if`", "Write where(condition, a, b)."}
	case t.kind == tokenName && p.show(t) == "for":
		return &Error{t.offset, "this `for` belongs to no generator", "Write sum(f for i in range(n)) or [f for i in range(n)], with one name after for."}
	case before.kind == tokenSuperscript && t.mark == '(':
		return &Error{t.offset, "a bracket follows an exponent", "Write sin(x)^2 for the power of a function, or x^2 * (…) for a product."}
	case t.op == Not:
		return &Error{t.offset, "`not` follows a value", "Write `and not`, or != for `differs from`."}
	}
	left, right := p.show(before), p.show(t)
	remedy := fmt.Sprintf("To multiply, write %s * %s", left, right)
	if t.mark == '(' {
		remedy += "…). To index, use square brackets: y[0]."
	} else if before.kind == tokenName {
		remedy += fmt.Sprintf(". If %s is a function, write %[1]s(%s). Between entries or arguments, put a comma.", left, right)
	} else {
		remedy += ". Between entries or arguments, put a comma."
	}
	return &Error{t.offset, fmt.Sprintf("an operator is missing between %s and %s", left, right), remedy}
}
