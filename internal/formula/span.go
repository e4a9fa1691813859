package formula

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/function"
	"github.com/cartan/cartan/internal/formula/lower"
)

// TablesOutside finds each interp in time whose points all lie to one side of a span, so
// that it holds one value throughout. It follows the compilation of all formulas.
func (s *Scope) TablesOutside(span [2]float64) (notices []function.Notice, err error) {
	defer fault.Catch(&err)
	for _, table := range s.Graph.Tables {
		seen := slices.ContainsFunc(notices, func(n function.Notice) bool { return n.Place == table.At })
		if seen || span[0] == span[1] || table.X.Gridded || !table.X.IsNumber() || s.Graph.ClassOf(table.X) != flow.OnTime {
			continue
		}
		if low, high, linear := s.sweptBy(table, span); linear && (high <= table.First || table.Last <= low) {
			text := func(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }
			notices = append(notices, function.Notice{Place: table.At, Text: fmt.Sprintf(
				"the points of interp lie from %s to %s, but the run asks only for %s to %s, so it holds one value throughout. "+
					"Give time and the points the same origin and unit.", text(table.First), text(table.Last), text(low), text(high))})
		}
	}
	return notices, nil
}

// sweptBy returns the range of a table's argument over a span, if samples show it to be linear in t.
func (s *Scope) sweptBy(table function.Table, span [2]float64) (low, high float64, linear bool) {
	argument := s.NewMachine(1, 1).Bind(s.program([]*lower.Value{s.Graph.Lower(table.X)}, false))
	at := func(share float64) float64 {
		x := []float64{0}
		argument(x, []float64{span[0] + share*(span[1]-span[0])}, nil, 0, 1)
		return x[0]
	}
	first, last := at(0), at(1)
	bends := func(share float64) bool {
		return !(math.Abs(at(share)-first-share*(last-first)) < 1e-3*math.Abs(last-first))
	}
	return min(first, last), max(first, last), !slices.ContainsFunc([]float64{0.1, 1 / math.Phi, math.Pi / 4}, bends)
}
