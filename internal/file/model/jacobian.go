package model

import (
	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/internal/solver/equation"
)

// bindLazily returns a function that compiles a program and binds it, once a method asks for it.
func bindLazily(machine *formula.Machine, program formula.Lazy) func() equation.Func {
	return func() equation.Func { return bind(machine, program()) }
}
