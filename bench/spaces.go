package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/geometry/catalog"
	"github.com/cartan/cartan/space"
)

// spacesJob names the job that has no peer: it compares each space with the Euclidean one.
const spacesJob = "spaces"

// A sweptSpace is a space of the catalog at one size, real or complex.
type sweptSpace struct {
	kind          catalog.Kind
	rows, columns int
	complex       bool
}

func (s sweptSpace) String() string {
	return fmt.Sprintf("%s %d×%d%s", s.kind.Name, s.rows, s.columns, map[bool]string{true: " complex"}[s.complex])
}

// sweptSpaces lists every curved space at its smallest and largest sizes within 6×6, or 32 floats.
func sweptSpaces() (all []sweptSpace) {
	for _, kind := range catalog.Kinds {
		for floats, construct := range []func(rows, columns int) space.Space{1: kind.Real, 2: kind.Complex} {
			if kind.Flat || construct == nil {
				continue
			}
			var fitting []sweptSpace
			for columns := 1; columns <= 6; columns++ {
				for rows := 1; rows <= 6 || rows*columns*floats <= 32; rows++ {
					if kind.Form.Fits(rows, columns, floats == 2) {
						fitting = append(fitting, sweptSpace{kind, rows, columns, floats == 2})
					}
				}
			}
			if kind.Picture == catalog.Subspace { // Its smallest is a projective space, so one between is added.
				all = append(all, sweptSpace{kind, 4, 2, floats == 2})
			}
			if all = append(all, fitting[0]); len(fitting) > 1 {
				all = append(all, fitting[len(fitting)-1])
			}
		}
	}
	return all
}

// generator returns a matrix of length 2 in the Lie algebra of a group, as a formula.
func generator(group string, n int, isComplex bool, r *rand.Rand) string {
	construct := catalog.Named(group).Real
	if isComplex {
		construct = catalog.Named(group).Complex
	}
	s := construct(n, n)
	a, length := make([]float64, s.Size()), 0.0
	for i := range a {
		a[i] = r.NormFloat64()
	}
	s.NewChart(space.Exact).Tangent(a)
	for _, x := range a {
		length = math.Hypot(length, x)
	}
	var rows []string
	for row := range slices.Chunk(a, len(a)/n) {
		var entries []string
		for entry := range slices.Chunk(row, len(row)/n) {
			if entries = append(entries, fmt.Sprint(2*entry[0]/length)); isComplex {
				entries[len(entries)-1] += fmt.Sprintf("%+gj", 2*entry[1]/length)
			}
		}
		rows = append(rows, "["+strings.Join(entries, ", ")+"]")
	}
	return "[" + strings.Join(rows, ", ") + "]"
}

// problem returns a file whose rate is tangent and cheap: a few operations for each entry of a vector, and about
// one product for a matrix.
func (s sweptSpace) problem(members int) string {
	group, start, rate := "gl", fmt.Sprintf("eye(%d)", s.rows), "G @ y"
	first, last := start+"[0]", start+"[-1]"
	switch s.kind.Name {
	case "sphere":
		start, rate = first, "g * (roll(y, 1) - roll(y, -1))"
		if s.complex {
			rate = "1j * g * (roll(y, 1) + roll(y, -1) + b * y)"
		} else if s.rows == 2 {
			rate = "g * [-y[1], y[0]]"
		}
	case "projective":
		start, rate = "normalize(b)", "g * (w * y - vdot(y, w * y) * y)"
	case "grassmann":
		start, rate = fmt.Sprintf("%s[:, :%d]", start, s.columns), "G @ y - y @ (y' @ (G @ y))"
	case "hyperbolic":
		start, rate = last, fmt.Sprintf("g * ((b - b[-1] * %s) * y[-1] + %[1]s * dot(b[:-1], y[:-1]))", last)
	case "poincare-ball":
		start, rate = "b / 2", "g * ((1 + vdot(y, y)) / 2 * b - real(vdot(b, y)) * y)"
	case "half-space":
		start, rate = last, "g * b * y[-1]"
		if s.complex {
			start, rate = "[1j]", "g * (1 + 1j) * imag(y)"
		}
	case "spd":
		rate = "G @ y + (G @ y)'"
	default:
		group = s.kind.Name
	}
	w := "b"
	if s.complex {
		start, w = "(1 + 0j) * "+start, "(1 + 1j) * b"
	}
	r, n := rand.New(rand.NewPCG(1, 2)), min(s.rows, 6)
	return fmt.Sprintf(`time = [0, 10]
sweep.a = "linspace(0.5, 1.5, %d)"
state.y = {space = %q, initial = %q, rate = %q}
output.samples = 2
[define]
g = "a * cos(2 * t) + sin(3 * t)"
G = "a * cos(2 * t) * %s + sin(3 * t) * %s"
b = "normalize(1 + arange(%d))"
w = %q
`, members, s.kind.Name, start, rate, generator(group, n, s.complex, r), generator(group, n, s.complex, r), s.rows, w)
}

// sweepSpaces prints, for each space, the time of a step as a multiple of that of the same rate on euclidean.
func (b *bench) sweepSpaces() error {
	methods := [][]string{{"--set", "solver.tolerance=1e-8"}, {"--set", "solver.method=rk4", "--set", "solver.step=0.05"}}
	fmt.Printf("%s: a step of a sweep, as a multiple of the same rate's on euclidean\n", spacesJob)
	fmt.Printf("  %-28s %-36s %s\n", "", "dop853, tolerance 1e-8", "rk4, step 0.05")
	fmt.Printf("  %-28s%s\n", "", strings.Repeat("  euclidean  projection      normal  ", len(methods)))
	for _, s := range sweptSpaces() {
		if !strings.Contains(s.String(), *spaceFilter) {
			continue
		}
		if err := os.WriteFile(b.path("jobs/"+spacesJob+".toml"), []byte(s.problem(48*max(4, 48/(s.rows*s.columns)))), 0o600); err != nil {
			return err
		}
		fmt.Printf("  %-28s", s)
		for i, method := range methods {
			seconds, err := b.secondsPerStep(method, []float64{1e-6, 2e-3}[i])
			if err != nil {
				return fmt.Errorf("%v: %w", s, err)
			}
			fmt.Printf(" %7.0f ns %10.1f× %10.1f×  ", 1e9*seconds[0], seconds[1]/seconds[0], seconds[2]/seconds[0])
		}
		fmt.Println()
	}
	return nil
}

// secondsPerStep times the job's file on euclidean, and in projection and normal coordinates. All three must agree.
func (b *bench) secondsPerStep(method []string, accuracy float64) (seconds [3]float64, _ error) {
	var flat []float64
	for round := range *rounds {
		for i, setting := range []string{"state.y.space=euclidean", "solver.coordinates=projection", "solver.coordinates=normal"} {
			r, err := b.command(spacesJob, append([]string{"--set", setting}, method...)...)
			if err != nil {
				return seconds, err
			}
			if round == 0 || r.seconds/r.steps < seconds[i] {
				seconds[i] = r.seconds / r.steps
			}
			if i == 0 {
				flat = r.values
			}
			var mean float64
			for k, x := range flat {
				mean += math.Abs(r.values[k]-x) / (1 + math.Abs(x)) / float64(len(flat))
			}
			if !(mean <= accuracy) {
				return seconds, fmt.Errorf("with %s the answer is off that on euclidean by %.1e on average", setting, mean)
			}
		}
	}
	return seconds, nil
}
