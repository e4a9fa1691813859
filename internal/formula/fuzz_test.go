package formula

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/typed"
)

// FuzzRate compiles and runs a formula with small values and with long ones.
// Each way must refuse it cleanly or give a result of one shape, and its horizon
// must move a step's end only toward its start.
func FuzzRate(f *testing.F) {
	for i, k := range knownValues() {
		if i%4 == 0 {
			f.Add(k.formula)
		}
	}
	for _, text := range []string{
		"laplacian(u, a) + shift(u * t, k, 1)", "sum_others(other(u) * (t > site[0]))", "per_site(gather(u)[::-1])", "average(demag(u, 1))",
		"interp(t, [0, 1], [x, a]) + mod(t, 0.3) * exp(-(t * v)^2)", "randn(a, 2, 3)[site[1]]", "sign(fft(t * v)) / tan(9 * t)",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if len(text) > 300 || strings.Contains(text, "load") || strings.Contains(text, ";;") {
			t.Skip("a long text is slow, and load would open the machine's files")
		}
		shapes := map[string]bool{}
		for _, small := range []int{flow.DefaultLimits.Small, 1} {
			s := must(sketch{
				states: operands + ";; u@ = v", parameters: []string{"a"}, grid: []int{3, 2},
				limits: flow.Limits{Array: 1 << 12, State: 1 << 16, Memory: 1 << 18, SiteEntries: 200, Terms: 1 << 14, Small: small},
			}.scope())
			y := startOf(s, 1)
			p, err := compileAsRate(s, text)
			if err != nil {
				if e, ok := errors.AsType[*Error](err); !ok || e.Message == "" || e.Remedy == "" || e.Offset > len(text) {
					t.Fatalf("unclean refusal: %#v", err)
				}
				continue
			}
			shapes[p.Slots[0].String()] = true
			m, end := s.NewMachine(1, 1), []float64{1}
			lookahead, _ := s.Lookahead()
			block, look := m.Bind(p), m.Horizon(lookahead)
			m.Load(0, []float64{1})
			block(filled(p.Size, math.NaN()), []float64{0.25}, y, 0, 1)
			if look != nil {
				look([]float64{0.25}, y, end, []bool{false}, true, 0, 1)
			}
			if !(end[0] > 0.25 && end[0] <= 1) {
				t.Fatalf("the step ends at %v", end[0])
			}
		}
		if len(shapes) > 1 {
			t.Fatalf("the shapes differ: %v", shapes)
		}
	})
}

func compileAsRate(s *Scope, text string) (_ *Program, err error) {
	defer fault.Catch(&err)
	e, err := Parse(text, 0)
	if err != nil {
		return nil, err
	}
	s.Scope.Rates = []*typed.Node{s.Check(e)}
	return s.Rates()
}
