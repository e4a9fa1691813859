package check

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/syntax"
)

func parsed(text string) *Expr {
	tree, err := syntax.Parse(text)
	if err != nil {
		panic(err)
	}
	return &Expr{Tree: tree}
}

// settled has the state y, and the definitions a0, a1, and so on.
func settled(t *testing.T, initial, rate string, definitions ...string) *Scope {
	t.Helper()
	names := Names{States: []State{{Binding: Binding{Name: "y"}, Initial: parsed(initial), Rate: parsed(rate)}}}
	for i, text := range definitions {
		names.Definitions = append(names.Definitions, Definition{Binding{Name: fmt.Sprint("a", i)}, parsed(text)})
	}
	s := NewScope(names, flow.NewGraph(flow.DefaultLimits, nil))
	if _, err := s.Settle(); err != nil {
		t.Fatal(err)
	}
	return s
}

func spell(n *node) string {
	parts := []string{n.Op + flow.JoinCounts(n.Dims, "×")}
	for _, operand := range n.Operands {
		parts = append(parts, spell(operand))
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func TestTheGraphHasOperationsOperandsAndShapes(t *testing.T) {
	s := settled(t, "ones(3)", "0", "sin(t * y)")
	for text, want := range map[string]string{
		"cross(a0, y)":      "(cross3 (sin3 (*3 time state3)) state3)",
		"np.dot(y, y)":      "(sum (*3 state3 state3))",
		"expm(hat(y))[1:]":  "(arrange2×3 (expm3×3 (hat3×3 state3)))",
		"zeros(len(y) + 1)": "(convert4 constant)",
	} {
		if got := spell(s.Check(parsed(text))); got != want {
			t.Errorf("%s is %s, want %s", text, got, want)
		}
	}
}

// Lowering puts such a chain into buffers. The graph must still lead to the state.
func TestADeepFormulaKeepsItsEdges(t *testing.T) {
	const links = 2000
	definitions := []string{"y"}
	for i := range links {
		definitions = append(definitions, fmt.Sprintf("sin(a%d)", i))
	}
	n, depth := settled(t, "ones(1000)", fmt.Sprint("a", links), definitions...).Rates[0], 0
	for ; n.Op == "sin"; n = n.Operands[0] {
		depth++
	}
	if depth != links || n.Op != "state" {
		t.Errorf("%d operations lead to %s", depth, n.Op)
	}
}

func TestAComplexRateMakesItsStateComplex(t *testing.T) {
	s := settled(t, "[1, 2]", "a0", "1j * y")
	if got := spell(s.Initials[0]); !s.Slots[0].Complex || s.Slots[0].Size != 4 || !s.Initials[0].Complex {
		t.Errorf("the slot is %v, and the start %s", s.Slots[0], got)
	}
}
