package formula

import (
	"cmp"
	"math"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/kernel"
)

// A sketch is a problem, in short.
type sketch struct {
	// define has the form "a = 1 ;; b = 2", and states "x = initial -> rate".
	// The name of a gridded state ends in @.
	define, states string
	parameters     []string
	shapes         []Shape
	grid           []int
	periodic       []bool
	start          float64
	dir            string
	limits         flow.Limits
}

// longLimits make every vector a long one.
var longLimits = func() flow.Limits {
	l := flow.DefaultLimits
	l.Small = 1
	return l
}()

func (k sketch) scope() (*Scope, error) {
	names := Names{Dir: k.dir}
	var failure error
	parse := func(text string) *Expr {
		e, err := Parse(strings.TrimSpace(text), 0)
		failure = cmp.Or(failure, err)
		return e
	}
	for entry := range strings.SplitSeq(k.define, ";;") {
		if name, text, ok := strings.Cut(entry, "="); ok {
			names.Definitions = append(names.Definitions, Definition{Binding: Binding{Name: strings.TrimSpace(name)}, Value: parse(text)})
		}
	}
	for entry := range strings.SplitSeq(k.states, ";;") {
		if name, text, ok := strings.Cut(entry, "="); ok {
			name, gridded := strings.CutSuffix(strings.TrimSpace(name), "@")
			initial, rate, _ := strings.Cut(text, "->")
			names.States = append(names.States, State{Binding: Binding{Name: name}, Initial: parse(initial), Rate: parse(cmp.Or(rate, "0")), Gridded: gridded})
		}
	}
	for _, name := range k.parameters {
		names.Parameters = append(names.Parameters, Binding{Name: name})
	}
	if failure != nil {
		return nil, failure
	}
	s, err := NewScope(names)
	if err != nil {
		return nil, err
	}
	s.Graph.Limits = cmp.Or(k.limits, flow.DefaultLimits)
	if k.grid != nil {
		periodic := make([]bool, len(k.grid))
		copy(periodic, k.periodic)
		if err := s.SetGrid(k.grid, periodic, 0); err != nil {
			return nil, err
		}
	}
	s.SetStart(k.start)
	for i, shape := range k.shapes {
		s.SetParameter(i, shape)
	}
	_, err = s.Settle()
	return s, err
}

func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func parsed(text string) *Expr { return must(Parse(text, 0)) }

// runOnce runs a program for one member.
func runOnce(s *Scope, p *Program, t float64, y, parameters []float64) []float64 {
	m, dst := s.NewMachine(1, 1), filled(p.Size, math.NaN())
	block := m.Bind(p)
	m.Load(0, parameters)
	block(dst, []float64{t}, y, 0, 1)
	return dst
}

func startOf(s *Scope, parameters ...float64) []float64 {
	return runOnce(s, must(s.Initial()), 0, nil, parameters)
}

// atStart evaluates a formula as a run would, on the initial state.
func atStart(s *Scope, text string, parameters ...float64) []float64 {
	return runOnce(s, must(s.Compile(parsed(text))), 0, startOf(s, parameters...), parameters)
}

func filled(n int, x float64) []float64 {
	data := make([]float64, n)
	for i := range data {
		data[i] = x
	}
	return data
}

// lane picks one of n interleaved lanes.
func lane(data []float64, l, n int) []float64 {
	picked := make([]float64, len(data)/n)
	kernel.Collect(picked, data[l:], n)
	return picked
}

func assertClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Errorf("%s: got %d floats, want %d", what, len(got), len(want))
		return
	}
	for i := range want {
		if got[i] != want[i] && !(math.Abs(got[i]-want[i]) <= tolerance*(1+math.Abs(want[i]))) && !(math.IsNaN(got[i]) && math.IsNaN(want[i])) {
			t.Errorf("%s: float %d is %v, want %v", what, i, got[i], want[i])
			return
		}
	}
}
