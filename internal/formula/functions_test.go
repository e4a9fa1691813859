package formula

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/formula/function"
	"github.com/cartan/cartan/internal/formula/typed"
)

// Each function gets arguments of all kinds, by position and by name.
func TestFunctionsRunOrRefuseAnyArguments(t *testing.T) {
	const callsEach = 40
	pool := strings.Fields("0 1 -1 2 0.5 inf 1j t a u x v w z A R S [2,3] [1] [v,v] [A,A] [] 'fro' site[0] other(u) v' (v>0) [[G,G],[G,G]]")
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range function.Names() {
		f, _ := function.Named(name)
		s := must(sketch{states: operands + ";; u@ = v", parameters: []string{"a"}, grid: []int{3, 2}}.scope())
		y := startOf(s, 1)
		for range callsEach {
			args := make([]string, f.Least+random.IntN(min(f.Most, 3)-f.Least+1))
			for i := range args {
				args[i] = pool[random.IntN(len(pool))]
			}
			for _, keyword := range f.Keywords {
				if random.IntN(4) == 0 {
					args = append(args, keyword+"="+pool[random.IntN(len(pool)/4)])
				}
			}
			text := "np." + name + "(" + strings.Join(args, ", ") + ")"
			p, err := compileAsRate(s, text)
			if err == nil {
				runOnce(s, p, 0.25, y, []float64{1})
				if op := lacksRule(s.Check(parsed(text)), map[*typed.Node]bool{}); op != "" {
					t.Errorf("%s: the operation %s has no rule for derivatives", text, op)
				}
			} else if e, ok := errors.AsType[*Error](err); !ok || e.Remedy == "" || strings.Contains(e.Error(), "%!") {
				t.Errorf("%s: unclean refusal: %v", text, err)
			}
		}
	}
}
