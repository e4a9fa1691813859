package formula

import (
	"errors"
	"fmt"

	"github.com/cartan/cartan/internal/formula/syntax"
)

// An Origin is the caller's number for the place in a file of a string, a
// number, an array or a key.
type Origin int

// An Error is a mistake in a formula.
type Error struct {
	Origin Origin
	// Offset counts bytes into the text that Parse was given. It is −1 where the
	// origin is no text, or is meant as a whole.
	Offset int
	// Message is a clause in lower case, and Remedy a sentence.
	Message, Remedy string
}

func (e *Error) Error() string { return e.Message + ". " + e.Remedy }

// A place is where a message points.
type place struct {
	origin Origin
	offset int
}

func wholeOf(at Origin) place { return place{at, -1} }

// fail abandons the work, up to the catch of an exported function.
func (p place) fail(remedy, format string, args ...any) {
	panic(&Error{p.origin, p.offset, fmt.Sprintf(format, args...), remedy})
}

func catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *Error:
		*err = cause
	default:
		panic(cause)
	}
}

// An Expr is a formula, a number or an array of these.
type Expr struct {
	at    Origin
	tree  syntax.Node // nil for a list
	items []*Expr
}

// Parse reads a formula.
func Parse(text string, at Origin) (*Expr, error) {
	tree, err := syntax.Parse(text)
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, &Error{at, mistake.Offset, mistake.Message, mistake.Remedy}
	}
	return &Expr{at: at, tree: tree}, err
}

// Number is the expression x.
func Number(x float64, at Origin) *Expr {
	return &Expr{at: at, tree: &syntax.Number{Offset: -1, Value: x}}
}

// List is a vector of numbers, or a matrix of rows.
func List(items []*Expr, at Origin) *Expr { return &Expr{at: at, items: items} }

// Name is the value of a state or a defined name.
func Name(name string, at Origin) *Expr {
	return &Expr{at: at, tree: &syntax.Name{Offset: -1, Name: name}}
}

// walk visits every node, parents first, with its depth.
func (e *Expr) walk(depth int, visit func(n syntax.Node, at place, depth int)) {
	var descend func(syntax.Node, int)
	descend = func(n syntax.Node, depth int) {
		visit(n, place{e.at, n.Pos()}, depth)
		for _, child := range syntax.Children(n) {
			descend(child, depth+1)
		}
	}
	if e.tree != nil {
		descend(e.tree, depth)
	}
	for _, item := range e.items {
		item.walk(depth+1, visit)
	}
}
