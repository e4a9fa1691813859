package formula

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/formula/flow"
)

// productions rewrite <n> to a number, <v> to a vector of 4 entries, and <m> to a
// 4×4 matrix. The first three of each end the rewriting. All are well conditioned.
var productions = map[string][]string{
	"<n>": {
		"x", "t", "0.75", "sum(<v>)", "<v>[2]", "<m>[1, 3]", "<v>[k]", "trace(<m>)", "vdot(<v>, <v>)", "max(real(<m>))", "(<n> - <n>)",
		"norm(<m>)", "average(<n>)", "shift(<n>, -1, 1)", "sin(u * site[1])", "sum_others(other(<n>) * <n>)", "gather(<n>)[4]", "(a * 1j)",
	},
	"<v>": {
		"p", "arange(4)", "b", "(<v> * <v>)", "(<n> + <v>)", "roll(<v>, 1)", "roll(<v>, k)", "<v>[::-1]", "hstack(<v>[1:], <n>)", "hstack(<v>, <v>)[3:7]",
		"(<m> @ <v>)", "(<v> @ <m>)", "diag(<m>)", "<m>[:, 1]", "<m>[k]", "ifft(<v>)", "cos(real(<v>))", "where(p > x, <v>, <n>)", "laplacian(<v>, 2)",
		"per_site(gather(<v>)[::-1])", "interp(real(<v>), [-1, 0, 1, 5], <v>)", "[<n>, 0, 1, <n>]",
	},
	"<m>": {
		"M", "eye(4)", "outer(b, p)", "(<m> @ <m>)", "<m>'", "(<m> - <m> * <n>)", "outer(<v>, <v>)", "diag(<v>)", "tril(<m>)", "roll(<m>, 1, 1)",
		"vstack(<m>[1:], <v>)", "hstack(<m>[:, 2:], <m>[:, :2])", "expm(tanh(real(<m>)))", "shift(<m>, 1, 0)",
	},
}

func randomFormula(r *rand.Rand, symbol string, depth int) string {
	choices := productions[symbol]
	if depth == 0 {
		choices = choices[:3]
	}
	var text strings.Builder
	for rest := choices[r.IntN(len(choices))]; ; {
		i := strings.IndexByte(rest, '<')
		if i < 0 {
			return text.String() + rest
		}
		text.WriteString(rest[:i] + randomFormula(r, rest[i:i+3], depth-1))
		rest = rest[i+3:]
	}
}

// Small and long values share little code, and neither do hoisted and plain programs.
func TestRandomFormulasAgreeHoweverTheyAreCompiled(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	member := []float64{0.4, 0.5, -0.25, 0.125, 1}
	scope := func(l flow.Limits) *Scope {
		return must(sketch{
			states:     "x = 0.1 ;; k = 3 ;; p = randn(1, 4) / 2 ;; M = randn(2, 4, 4) / 2 ;; u@ = randn(3, 1)[0]",
			parameters: []string{"a", "b"}, shapes: []Shape{{}, {Dims: []int{4}}},
			grid: []int{2, 3}, periodic: []bool{false, true}, limits: l,
		}.scope())
	}
	for range 250 {
		text := randomFormula(r, "<v>", 4)
		small, long := scope(flow.DefaultLimits), scope(longLimits)
		plain, err := small.Compile(parsed(text))
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		y := startOf(small, member...)
		assertClose(t, text, runOnce(long, must(compileAsRate(long, text)), 0.3, y, member), runOnce(small, plain, 0.3, y, member), 1e-10)
	}
}
