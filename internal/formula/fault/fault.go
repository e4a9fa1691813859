// Package fault lets any stage of the formula compiler refuse a formula, at a place in its text.
package fault

import "fmt"

// An Origin is the caller's number for the place in a file of a string, a number, an array or a key.
type Origin int

// A Place is where a message points.
type Place struct {
	Origin Origin
	// Offset counts bytes into the formula's text. It is −1 where the origin is no text, or is meant as a whole.
	Offset int
}

// Whole is the place of all of an origin.
func Whole(at Origin) Place { return Place{at, -1} }

// An Error is a mistake in a formula. Message is a clause in lower case, and Remedy a sentence.
type Error struct {
	Place
	Message, Remedy string
}

func (e *Error) Error() string { return e.Message + ". " + e.Remedy }

// Fail abandons the compiler's work, up to the nearest Catch.
func (p Place) Fail(remedy, format string, args ...any) {
	panic(&Error{p, fmt.Sprintf(format, args...), remedy})
}

// Catch, when deferred, turns a Fail into the error that its function returns.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *Error:
		*err = cause
	default:
		panic(cause)
	}
}
