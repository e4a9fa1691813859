package syntax

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type kind uint8

const (
	tokenEnd kind = iota
	tokenNumber
	tokenString
	tokenName
	tokenOperator
	tokenSuperscript // a whole exponent, as in x² or x⁻¹
	tokenMark        // one of ( ) [ ] , ; : . ' =
)

type token struct {
	offset, end int
	value       float64 // of a number or a superscript
	kind        kind
	op          Op
	mark        byte
	imaginary   bool
	spaced      bool // white space comes before it
	newLine     bool // and that holds a line break
	commas      bool // of an opening bracket: a comma stands directly inside
}

// endsValue reports whether a ' after t is a transpose.
func (t token) endsValue() bool {
	switch t.kind {
	case tokenNumber, tokenName, tokenSuperscript, tokenString:
		return true
	default:
		return t.mark == ')' || t.mark == ']' || t.mark == '\''
	}
}

type lexer struct {
	text   string
	at     int
	tokens []token
	open   []int // the tokens of the brackets that are still open
}

// lex splits text into tokens, the last of which is tokenEnd. Their brackets are balanced.
func lex(text string) ([]token, *Error) {
	l := lexer{text: text}
	for {
		t := l.skipSpace()
		if l.at == len(text) {
			if len(l.open) > 0 {
				open := l.tokens[l.open[len(l.open)-1]]
				return nil, &Error{open.offset, fmt.Sprintf("the bracket %c is never closed", open.mark),
					fmt.Sprintf("Add the missing %c.", closer(open.mark))}
			}
			t.end = l.at
			return append(l.tokens, t), nil
		}
		if err := l.scan(&t); err != nil {
			return nil, err
		}
		t.end = l.at
		if err := l.balance(t); err != nil {
			return nil, err
		}
		l.tokens = append(l.tokens, t)
	}
}

// skipSpace passes white space and # comments, and starts the next token.
func (l *lexer) skipSpace() token {
	var t token
	for comment := false; l.at < len(l.text); {
		r, size := utf8.DecodeRuneInString(l.text[l.at:])
		comment = r == '#' || comment && r != '\n'
		invisible := unicode.Is(unicode.Cf, r)
		if !comment && !invisible && !unicode.IsSpace(r) {
			break
		}
		t.spaced = t.spaced || !invisible
		t.newLine = t.newLine || r == '\n'
		l.at += size
	}
	t.offset = l.at
	return t
}

func (l *lexer) scan(t *token) *Error {
	rest := l.text[l.at:]
	r, _ := utf8.DecodeRuneInString(rest)
	afterValue := len(l.tokens) > 0 && l.tokens[len(l.tokens)-1].endsValue()
	switch {
	case isDigit(rest, 0) || r == '.' && isDigit(rest, 1):
		return l.number(t)
	case r == '"' || r == '\'' && !afterValue && !l.afterDot():
		return l.quoted(t)
	case startsName(r):
		t.kind = tokenName
		word := leadingName(rest)
		if op, ok := wordOperators[word]; ok {
			t.kind, t.op = tokenOperator, op
		}
		l.at += len(word)
		return nil
	case strings.ContainsRune(superscripts, r):
		return l.superscript(t)
	}
	for _, s := range symbols {
		if strings.HasPrefix(rest, s.text) {
			t.kind, t.op = tokenOperator, s.op
			l.at += len(s.text)
			return nil
		}
	}
	if strings.ContainsRune("()[],;:.'=", r) {
		t.kind, t.mark = tokenMark, byte(r)
		l.at++
		return nil
	}
	return strayCharacter(l.at, rest)
}

func (l *lexer) afterDot() bool { return len(l.tokens) > 0 && l.tokens[len(l.tokens)-1].mark == '.' }

func isDigit(s string, i int) bool { return i < len(s) && '0' <= s[i] && s[i] <= '9' }

func startsName(r rune) bool { return r == '_' || unicode.IsLetter(r) }

// leadingName returns the name that s starts with, if any. Accents and subscripts belong to it: ẋ, ω₀.
func leadingName(s string) string {
	for i, r := range s {
		if !startsName(r) && (i == 0 || !unicode.IsDigit(r) && !unicode.IsMark(r) && (r < '₀' || r > '₉')) {
			return s[:i]
		}
	}
	return s
}

// IsName reports whether a formula can refer to s as a name.
func IsName(s string) bool {
	_, reserved := wordOperators[s]
	return s != "" && leadingName(s) == s && !reserved
}

func (l *lexer) digits() {
	for isDigit(l.text, l.at) || strings.HasPrefix(l.text[l.at:], "_") && isDigit(l.text, l.at-1) && isDigit(l.text, l.at+1) {
		l.at++
	}
}

var plainNumber = strings.NewReplacer("_", "", "−", "-", "–", "-")

func (l *lexer) number(t *token) *Error {
	l.digits()
	// In 1./x the dot belongs to the operator, but in 2.**x to the number.
	if rest := l.text[l.at:]; strings.HasPrefix(rest, ".") {
		if len(rest) == 1 || !strings.ContainsRune("*/^", rune(rest[1])) || strings.HasPrefix(rest, ".**") {
			l.at++
			l.digits()
		}
	}
	if rest := l.text[l.at:]; strings.HasPrefix(rest, "e") || strings.HasPrefix(rest, "E") {
		for _, sign := range []string{"", "-", "+", "−", "–"} {
			if strings.HasPrefix(rest[1:], sign) && isDigit(rest, 1+len(sign)) {
				l.at += 1 + len(sign)
				l.digits()
				break
			}
		}
	}
	literal := l.text[t.offset:l.at]
	t.kind = tokenNumber
	t.value, _ = strconv.ParseFloat(plainNumber.Replace(literal), 64) // well formed, so it can only overflow
	if math.IsInf(t.value, 0) {
		return &Error{t.offset, "the number " + brief(literal) + " is too large", "Numbers end at about 1.8e308. Choose other units."}
	}
	switch suffix := leadingName(l.text[l.at:]); {
	case suffix == "j" || suffix == "i" || suffix == "J":
		t.imaginary = true
		l.at++
	case suffix != "" && IsName(suffix):
		return gluedNumber(t.offset, literal, suffix, l.text[l.at:])
	case strings.HasPrefix(l.text[l.at:], ".") && isDigit(l.text, l.at+1):
		return &Error{l.at, "this number has a second decimal point", "Write it with one point and no thousands separators, as in 1234.5."}
	}
	return nil
}

// quoted scans a string. A backslash stands for itself, so that Windows paths work.
func (l *lexer) quoted(t *token) *Error {
	quote := l.text[l.at]
	length := strings.IndexByte(l.text[l.at+1:], quote)
	if length < 0 {
		return &Error{l.at, fmt.Sprintf("the quote %c is never closed", quote),
			fmt.Sprintf("End the text with another %c. A transpose follows its matrix: A'.", quote)}
	}
	t.kind = tokenString
	l.at += length + 2
	return nil
}

func (l *lexer) superscript(t *token) *Error {
	rest := l.text[l.at:]
	raised := rest[:len(rest)-len(strings.TrimLeft(rest, superscripts))]
	n, err := strconv.Atoi(strings.Map(lowered, raised))
	if err != nil {
		return &Error{l.at, "the exponent " + brief(raised) + " is not a whole number", "Write the power with ^, as in x^-2."}
	}
	t.kind, t.value = tokenSuperscript, float64(n)
	l.at += len(raised)
	return nil
}

func closer(open byte) byte {
	if open == '(' {
		return ')'
	}
	return ']'
}

// balance matches brackets, and notes which of them hold commas.
func (l *lexer) balance(t token) *Error {
	top := len(l.open) - 1
	switch t.mark {
	case '(', '[':
		if len(l.open) == MaxNesting {
			return tooNested(t.offset)
		}
		l.open = append(l.open, len(l.tokens))
	case ')', ']':
		if top < 0 {
			return &Error{t.offset, fmt.Sprintf("the bracket %c closes nothing", t.mark), "Remove it, or add the opening bracket."}
		}
		if open := l.tokens[l.open[top]].mark; closer(open) != t.mark {
			return &Error{t.offset, fmt.Sprintf("the bracket %c is closed by %c", open, t.mark),
				fmt.Sprintf("A %c is missing before this point.", closer(open))}
		}
		l.open = l.open[:top]
	case ',':
		if top >= 0 {
			l.tokens[l.open[top]].commas = true
		}
	}
	return nil
}
