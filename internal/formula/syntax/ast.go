// Package syntax turns the text of a formula into a tree. It knows how people spell things (NumPy, MATLAB, symbols
// pasted from a paper) and nothing of names, shapes or values.
package syntax

// A Node is one of *Number, *String, *Name, *Array, *Unary, *Binary, *Compare,
// *Transpose, *Call, *Index, *Generator, *LoopVariable and, directly inside an Index only, *Slice.
type Node interface {
	// Pos is the byte offset in the text at which a message should point: the
	// operator of an operation, and otherwise the node's first character.
	Pos() int
}

// A Number is a literal: Value, or Value·i if Imaginary.
type Number struct {
	Offset    int
	Value     float64
	Imaginary bool
}

// A String is a quoted text, such as a file's name.
type String struct {
	Offset int
	Value  string
}

// A Name refers to a state, a definition, t or pi.
type Name struct {
	Offset int
	Name   string
}

// An Array lists the entries of a vector or the rows of a matrix. It may be
// empty. [1 2; 3 4] is an Array of Arrays, and the column [1; 2] is [1, 2].
type Array struct {
	Offset   int
	Elements []Node
	Layout   Layout
}

// A Layout says how an array was written, which matters if it holds matrices.
type Layout uint8

// The layouts. The last two are MATLAB's alone.
const (
	Listed Layout = iota // [a, b]
	Beside               // [a b], or a row of [a, b; c, d]
	Below                // [a; b]
)

// A Unary is Neg or Not of X.
type Unary struct {
	Offset int
	Op     Op
	X      Node
}

// A Binary is X Op Y, for the operators from Add to Or.
type Binary struct {
	Offset int
	Op     Op
	X, Y   Node
	// Bracketed says that it stands in round brackets of its own.
	Bracketed bool
	// LikeSign says that it is spaced as the − of [1 -2, 3] is, which MATLAB takes for the sign of a new entry.
	LikeSign bool
}

func join(offset int, op Op, x, y Node) *Binary { return &Binary{Offset: offset, Op: op, X: x, Y: y} }

// A Compare is a chain of comparisons: Operands[i] Ops[i] Operands[i+1] for all i.
type Compare struct {
	Offset   int
	Ops      []Op
	Operands []Node
}

// A Transpose is X.T, or with Conjugate, X.H and X'.
type Transpose struct {
	Offset    int
	X         Node
	Conjugate bool
}

// A Call applies a function, under its usual name: np.arcsin arrives as asin.
type Call struct {
	Offset int
	Name   string
	Args   []Node
	// Keywords has the names of the last arguments, as in axis=0.
	Keywords []Keyword
	// NumPy says that it was written as only NumPy would: np.max(…) or a.max(…), but not np.maximum(…).
	NumPy bool
	// Complex says that it is from cmath, and so has a value where the real function has none.
	Complex bool
}

// A Keyword is the name that an argument is given with.
type Keyword struct {
	Offset int
	Name   string
}

// An Index is X[Indices...]. There is at least one index, and each is a *Slice or a value.
type Index struct {
	Offset  int
	X       Node
	Indices []Node
}

// A Slice is Start:Stop:Step. A part that was left out is nil.
type Slice struct {
	Offset            int
	Start, Stop, Step Node
}

// Pos implements Node, for each kind of node.
func (n *Number) Pos() int    { return n.Offset }
func (n *String) Pos() int    { return n.Offset }
func (n *Name) Pos() int      { return n.Offset }
func (n *Array) Pos() int     { return n.Offset }
func (n *Unary) Pos() int     { return n.Offset }
func (n *Binary) Pos() int    { return n.Offset }
func (n *Compare) Pos() int   { return n.Offset }
func (n *Transpose) Pos() int { return n.Offset }
func (n *Call) Pos() int      { return n.Offset }
func (n *Index) Pos() int     { return n.Offset }
func (n *Slice) Pos() int     { return n.Offset }

// Children returns the nodes directly below n, from left to right. The caller must not change the slice.
func Children(n Node) []Node {
	switch n := n.(type) {
	case *Array:
		return n.Elements
	case *Unary:
		return []Node{n.X}
	case *Binary:
		return []Node{n.X, n.Y}
	case *Compare:
		return n.Operands
	case *Transpose:
		return []Node{n.X}
	case *Call:
		return n.Args
	case *Index:
		return append([]Node{n.X}, n.Indices...)
	case *Generator:
		return n.children()
	case *Slice:
		var parts []Node
		for _, part := range []Node{n.Start, n.Stop, n.Step} {
			if part != nil {
				parts = append(parts, part)
			}
		}
		return parts
	}
	return nil
}

// An Op is an operator.
type Op uint8

// The operators.
const (
	Add       Op = iota + 1 // +
	Sub                     // -
	Mul                     // *
	Div                     // /
	Pow                     // ^ and **
	MatMul                  // @
	EntryMul                // .*, which matrices allow too
	EntryDiv                // ./
	EntryPow                // .^
	Cross                   // ×: cross between two vectors, else *
	Dot                     // ·: dot between two vectors, else *
	Mod                     // %
	FloorDiv                // //
	And                     // and
	Or                      // or
	Less                    // <
	LessEq                  // <=
	Greater                 // >
	GreaterEq               // >=
	Equal                   // ==
	NotEqual                // !=
	Neg                     // -x
	Not                     // not x
	Invert                  // ~x: a Not that binds as tightly as a sign
)

var opNames = [...]string{
	Add: "+", Sub: "-", Mul: "*", Div: "/", Pow: "^", MatMul: "@", EntryMul: ".*", EntryDiv: "./", EntryPow: ".^",
	Cross: "×", Dot: "·", Mod: "%", FloorDiv: "//", And: "and", Or: "or",
	Less: "<", LessEq: "<=", Greater: ">", GreaterEq: ">=", Equal: "==", NotEqual: "!=", Neg: "-", Not: "not", Invert: "~",
}

// String returns the operator as it is typed.
func (op Op) String() string { return opNames[op] }

// An Error is a mistake in the text of a formula.
type Error struct {
	Offset  int    // in bytes
	Message string // what is wrong: lower case, no full stop
	Remedy  string // what to do, as a sentence
}

func (e *Error) Error() string { return e.Message + ". " + e.Remedy }
