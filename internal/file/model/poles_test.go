package model

import "testing"

// The search for poles may triple the time of a sweep at a loose tolerance.
func TestOnlyRatesThatCouldHaveAPoleAreSearched(t *testing.T) {
	for rate, want := range map[string]bool{
		"outer(x, x) @ x / 3 - hstack(x[1], x[0])^2": true,
		"interp(t, [0, 1], [1, 2]) * normalize(x)":   true,
		"x / t":            false,
		"tan(x)":           false,
		"inv(diag(x)) @ x": false,
		"x^-1":             false,
	} {
		m, err := Compile(Source{Name: "f", Raw: []byte("time = [1, 2]\n[state.x]\nspace = 'euclidean'\ninitial = [1, 2]\nrate = '" + rate + "'")})
		if err != nil || m.programs.bounded != want {
			t.Errorf("%s: bounded is not %v (%v)", rate, want, err)
		}
	}
}
