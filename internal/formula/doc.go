// Package formula checks, compiles and evaluates the formulas of a problem file.
//
// A Scope is filled in this order:
//
//  1. NewScope, with every name of the file.
//  2. Constant, for the span, the grid's counts and the lists of a sweep.
//  3. SetGrid, SetStart, SetRoom and SetParameter.
//  4. Settle, which gives each state its shape and its place.
//  5. Rates, Initial, Compile, AtStart, Jump and Involution.
//
// A Scope is for one goroutine. Its programs are shared: each goroutine binds
// them to a Machine of its own. Every error is an *Error.
//
// # How a formula is compiled
//
// Checking a formula builds its value: a shape, and scalar expressions in one
// kernel graph. A small value has an expression for each entry, so constants
// fold and zeros vanish; the lanes are then members, or the sites of a grid. A
// long value is a few segments whose lanes are its entries. What cannot be said
// entry by entry (a sum over lanes, a transform, a factorisation) fills a buffer,
// from which later expressions load. A buffer that depends on nothing is filled
// at once.
//
// A program is the buffers that its output needs, in order, as steps. Those
// that depend on the member alone run when a member is loaded.
package formula
