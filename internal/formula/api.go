// Package formula checks, compiles and evaluates the formulas of a problem file.
//
// A Scope is filled in this order:
//
//  1. NewScope, with every name of the file.
//  2. Constant, for the span, the grid's counts and the lists of a sweep.
//  3. SetGrid, SetStart and SetParameter.
//  4. Settle, which gives each state its shape and its place.
//  5. Rates, Initial, Compile, AtStart, Jump and Involution.
//
// A Scope is for one goroutine. Its programs are shared: each goroutine binds
// them to a Machine of its own. Every error is an *Error.
package formula

import "errors"

// An Origin is the caller's number for the place in a file of a string, a
// number, an array or a key.
type Origin int

// An Error is a mistake in a formula.
type Error struct {
	Origin Origin
	// Offset counts bytes into the text that Parse was given. It is −1 where the
	// origin is no text, or is meant as a whole.
	Offset          int
	Message, Remedy string
}

func (e *Error) Error() string { return e.Message + ": " + e.Remedy }

// An Expr is a formula, a number or an array of these.
type Expr struct{}

// Parse reads a formula.
func Parse(text string, at Origin) (*Expr, error) { return nil, errPending }

// Number is the expression x.
func Number(x float64, at Origin) *Expr { return nil }

// List is a vector of numbers, or a matrix of rows.
func List(items []*Expr, at Origin) *Expr { return nil }

// Name is the value of a state or a defined name.
func Name(name string, at Origin) *Expr { return nil }

// A Shape is what is known of a value before the run.
type Shape struct {
	// Dims is empty for a number, {n} for a vector and {rows, columns} for a matrix.
	Dims    []int
	Complex bool
	// Gridded says that there is one such value for each site.
	Gridded bool
}

// Floats counts the floats of the value at one site.
func (s Shape) Floats() int { return 0 }

// String describes the shape for a message, as in "a complex 2×3 matrix".
func (s Shape) String() string { return "" }

// A Value is a constant. Data holds a matrix row by row, and a complex number
// as re, im.
type Value struct {
	Shape
	Data []float64
}

// A Slot is the place of a value in a state or in a program's output. Float c
// of site i is at Offset + c·sites + i, and Size counts all of them.
type Slot struct {
	Shape
	Offset, Size int
}

// A Binding is a name and the place where it is introduced.
type Binding struct {
	Name string
	At   Origin
}

// A Definition gives a formula a name.
type Definition struct {
	Binding
	Value *Expr
}

// A State is one unknown.
type State struct {
	Binding
	Initial, Rate *Expr
	Gridded       bool
}

// Names are all the names of a problem.
type Names struct {
	// Dir is the directory that load's paths are relative to.
	Dir         string
	Definitions []Definition
	States      []State
	// Parameters differ from member to member: the names of a sweep, and the one
	// to be found. Each hides a definition of the same name.
	Parameters []Binding
}

// A Scope knows the names of a problem, and compiles formulas in them.
type Scope struct{}

// NewScope refuses names that are taken or malformed, names that define each
// other, and unknown names in any of the formulas.
func NewScope(names Names) (*Scope, error) { return nil, errPending }

// Uses says what a formula depends on, directly or through definitions.
type Uses struct {
	Time bool
	// Grid says that it uses site or a function of the grid.
	Grid               bool
	States, Parameters []string
}

// Uses may be called at any stage.
func (s *Scope) Uses(e *Expr) (Uses, error) { return Uses{}, errPending }

// Constant evaluates a formula that depends on no time, state, parameter or
// site. What names its role for the message, as in "the time span".
func (s *Scope) Constant(e *Expr, what string) (Value, error) { return Value{}, errPending }

// SetGrid gives the grid 1 to 3 positive counts, and a flag for each. It
// refuses one that is over the limit.
func (s *Scope) SetGrid(counts []int, periodic []bool, at Origin) error { return errPending }

// SetStart gives the time at which initial values are evaluated.
func (s *Scope) SetStart(t float64) {}

// SetParameter gives the shape of one member's value of parameter i. Without
// this call it is a real number.
func (s *Scope) SetParameter(i int, shape Shape) {}

// Settle checks every definition, initial value and rate, and returns the
// states' slots. A state is complex if its initial value or its rate is.
func (s *Scope) Settle() ([]Slot, error) { return nil, errPending }

// Shape checks a formula and returns its shape, without compiling it.
func (s *Scope) Shape(e *Expr) (Shape, error) { return Shape{}, errPending }

// Rates compiles the rates, in the layout of the state.
func (s *Scope) Rates() (*Program, error) { return nil, errPending }

// Initial compiles the initial values, in the layout of the state. Its block
// reads neither t nor y, which may be nil.
func (s *Scope) Initial() (*Program, error) { return nil, errPending }

// Compile compiles formulas whose values are written one after the other.
func (s *Scope) Compile(exprs ...*Expr) (*Program, error) { return nil, errPending }

// AtStart is Compile for settings such as a radius, in which t is the start and
// a state is its initial value. Its block reads neither t nor y.
func (s *Scope) AtStart(exprs ...*Expr) (*Program, error) { return nil, errPending }

// Jump compiles the whole state after an event. Set has an entry for each
// state, which is nil where the state keeps its value.
func (s *Scope) Jump(set []*Expr) (*Program, error) { return nil, errPending }

// Involution compiles a formula in one state alone, as a map of the floats of
// one site. Any number of goroutines may call the result.
func (s *Scope) Involution(state int, e *Expr) (func(dst, x []float64), error) {
	return nil, errPending
}

// A File is a data file that a formula has loaded.
type File struct {
	// Written is the path as the formula has it, and Path the one that was opened.
	Written, Path string
	Notices       []string
	// At and Offset give the place of the first load, as in an Error.
	At     Origin
	Offset int
}

// Files lists the files loaded so far.
func (s *Scope) Files() []File { return nil }

// Cell returns the size of a grid's cell, if demag or an OVF file has given one.
func (s *Scope) Cell() (size [3]float64, known bool) { return }

// A Program is a compiled list of formulas.
type Program struct {
	// Slots has the place of each formula's value, and Size the floats of all.
	Slots []Slot
	Size  int
	// Wide says that a machine of more than one lane may bind the program. It
	// depends on the formulas alone.
	Wide bool
}

// A Block computes dst from t and y for lanes lo to hi−1. On a machine of width
// w, float c of lane l is at c·w + l in dst and in y, and its time is t[l]. It
// writes no other lane and allocates nothing. Dst must not overlap y.
type Block = func(dst, t, y []float64, lo, hi int)

// A Horizon looks at a program from t[l], excluded, to end[l], included, and
// moves end[l] nearer if a step must not go so far. It sets jump[l] to whether
// a formula jumps or has a corner there: end[l] is then the first float of the
// new piece. With smooth, it also shortens steps that could pass over a pulse.
type Horizon = func(t, end []float64, jump []bool, smooth bool, lo, hi int)

// A Window evaluates the rates of the n sites from site on. Float c of the first
// is at c·stride + at in dst and in y, and y holds the reach on either side.
type Window = func(dst []float64, t float64, y []float64, at, site, n int)

// A Machine holds one goroutine's members and scratch space.
type Machine struct{}

// NewMachine returns a machine with the given number of lanes. With one lane it
// may spread a large evaluation over threads. The caller may make machines and
// bind programs on any goroutine, once the last program is compiled.
func (s *Scope) NewMachine(width, threads int) *Machine { return nil }

// Bind returns a program's evaluator. Bind all programs before the first Load.
func (m *Machine) Bind(p *Program) Block { return nil }

// Horizon returns the horizon of the program of Rates, or nil if it needs none.
// Call it before the first Load.
func (m *Machine) Horizon(rates *Program) Horizon { return nil }

// Stencil returns the program of Rates in a form that reads no further than
// reach sites away, or a nil function if it has none. Each call of windows
// gives one goroutine's evaluator, which follows the machine's member.
func (m *Machine) Stencil(rates *Program) (reach int, windows func(stride int) Window) {
	return 0, nil
}

// Load gives a lane to the member with these floats of the parameters, one
// parameter after the other. A problem with no parameters need not call it.
func (m *Machine) Load(lane int, parameters []float64) {}

var errPending = errors.New("formula: the compiler has not landed yet")
