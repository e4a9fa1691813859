package model

import (
	"fmt"
	"strings"

	"github.com/cartan/cartan/internal/solver/method"
)

// Detours says what in the formulas makes the problem's path slower than it might be.
func (m *Model) Detours() (detours []method.Detour) {
	add := func(why, remedy string) { detours = append(detours, method.Detour{Why: why, Remedy: remedy}) }
	switch {
	case len(m.Sweep) == 0 || m.Job().Lanes || m.Grid != nil:
	case !m.programs.rates.Wide:
		add("the rate has a value that is too long for members to share lanes", "Keep each value in it to 100 entries, or let its entries fill the lanes, as they now do.")
	case !m.programs.wide():
		add("an event or an output has a value that is too long for members to share lanes", "Keep each value in it to 100 entries.")
	default:
		add("the derivatives are taken for one member at a time", "Ask for those by fewer values, which are then carried forward in lanes.")
	}
	if routines := m.programs.rates.Routines(); len(routines) > 0 && (m.Job().Lanes || m.Grid != nil) {
		add(fmt.Sprintf("the rate calls %s for one member or site at a time", strings.Join(routines, " and ")),
			"Write it with other functions, or make its arguments depend on neither the state nor the time.")
	}
	return detours
}
