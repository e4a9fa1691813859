package suggest

import (
	"strings"
	"testing"
)

func TestNearest(t *testing.T) {
	known := []string{"tolerance", "max_step", "max_steps", "sin", "sinh", "sphere", "x", "I", "ωmega", "rate"}
	for word, want := range map[string]string{
		"tolerace": "tolerance", "tol": "tolerance", "Max-Step": "max_step", "maxsteps": "max_steps", "shpere": "sphere",
		"sine": "sin", "i": "I", "omega": "ωmega", "rates": "rate", "x1": "x",
		"y": "", "banana": "", "": "", strings.Repeat("sin", 1000): "",
	} {
		if got, ok := Nearest(word, known); got != want || ok != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v; want %q", word, got, ok, want)
		}
	}
}
