package implicit

import "github.com/cartan/cartan/space"

// A StiffProblem is for the benchmarks, which run the whole driver and so cannot
// be part of this package.
type StiffProblem struct {
	Name  string
	Space space.Space
	Rate  field
	Start []float64
	End   float64
}

func StiffProblems() []StiffProblem {
	spin, riccati := stiffSpin(), stiffRiccati()
	return []StiffProblem{
		{"spin", spin.space, spin.rate, spin.start, 10},
		{"riccati", riccati.space, riccati.rate, riccati.start, 1000},
	}
}
