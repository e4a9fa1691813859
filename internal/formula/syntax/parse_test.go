package syntax

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"
)

// spell writes a tree as a formula in which brackets show all grouping.
func spell(n Node) string {
	list := func(nodes []Node) string {
		parts := make([]string, len(nodes))
		for i, node := range nodes {
			parts[i] = spell(node)
		}
		return strings.Join(parts, ", ")
	}
	switch n := n.(type) {
	case *Number:
		s := strings.Replace(strconv.FormatFloat(n.Value, 'g', -1, 64), "+Inf", "np.inf", 1)
		if n.Imaginary {
			s += "j"
		}
		return s
	case *String:
		return `"` + n.Value + `"`
	case *Name:
		return n.Name
	case *Array:
		return "[" + list(n.Elements) + "]"
	case *Unary:
		return fmt.Sprintf("(%v %s)", n.Op, spell(n.X))
	case *Binary:
		return fmt.Sprintf("(%s %v %s)", spell(n.X), n.Op, spell(n.Y))
	case *Compare:
		s := "(" + spell(n.Operands[0])
		for i, op := range n.Ops {
			s += fmt.Sprintf(" %v %s", op, spell(n.Operands[i+1]))
		}
		return s + ")"
	case *Transpose:
		return spell(n.X) + map[bool]string{false: ".T", true: ".H"}[n.Conjugate]
	case *Call:
		return n.Name + "(" + list(n.Args) + ")"
	case *Index:
		return spell(n.X) + "[" + list(n.Indices) + "]"
	case *Slice:
		return spell(n.Start) + ":" + spell(n.Stop) + ":" + spell(n.Step)
	}
	return ""
}

var trees = [][2]string{
	{"a + b*c - d/e", "((a + (b * c)) - (d / e))"},
	{"-x^2", "(- (x ^ 2))"},
	{"2**-x**y", "(2 ^ (- (x ^ y)))"},
	{"+a @ b * c", "((a @ b) * c)"},
	{"0 < x <= 1 != y", "(0 < x <= 1 != y)"},
	{"(a < b) < c", "((a < b) < c)"},
	{"not a == b or c and not d", "((not (a == b)) or (c and (not d)))"},
	{"1.5e-3 + .5 + 2. + 1_000 + 1E+2", "((((0.0015 + 0.5) + 2) + 1000) + 100)"},
	{"1j * 2.5i * 1e2J", "((1j * 2.5j) * 100j)"},
	{"A' @ B.T @ C.H @ D.'", "(((A.H @ B.T) @ C.H) @ D.T)"},
	{"A[0]'' + (B)'", "(A[0].H.H + B.H)"},
	{`load('a b#.csv') + load("C:\data\x's.npy")`, `(load("a b#.csv") + load("C:\data\x's.npy"))`},
	{"y[-1] + y[1:3] + A[:, 0] + y[::-1] + y[:n:2][0]", "((((y[(- 1)] + y[1:3:]) + A[::, 0]) + y[::(- 1)]) + y[:n:2][0])"},
	{"f() + f(a,) + [a, b,] + []", "(((f() + f(a)) + [a, b]) + [])"},
	{"lambda * ω₀ * α_1", "((lambda * ω₀) * α_1)"},
	{"a + # why\n b", "(a + b)"},

	{"−2 × π · 1e−3", "(((- 2) × π) · 0.001)"},
	{"-x² + y⁻¹ ≤ a ÷ b", "(((- (x ^ 2)) + (y ^ -1)) <= (a / b))"},
	{"a\u00a0+\u200bb", "(a + b)"},

	{"np.arcsin(ln(x)) + np.linalg.norm(np.fft.ifft(y))", "(asin(log(x)) + norm(ifft(y)))"},
	{"np.pi - math.e", "(3.141592653589793 - 2.718281828459045)"},
	{"ln + np + np.T", "((ln + np) + np.T)"},
	{"np.array([1, 2]) + np.zeros((2, 3)) + ones((n + 1))", "(([1, 2] + zeros([2, 3])) + ones((n + 1)))"},
	{"np.roll(A, 1, axis=0)", "roll(A, 1, 0)"},
	{"z.real + A.conj().T + a.dot(b)", "((real(z) + conj(A).T) + dot(a, b))"},

	{"a > 0 & ~b * c || d % 2 // e", "(((a > 0) and ((not b) * c)) or ((d % 2) // e))"},
	{"la.expm(A.reshape(2, 2)) + sp.real + A.shape[0]", "((expm(reshape(A, 2, 2)) + real(sp)) + shape(A)[0])"},
	{"np.ones(2, dtype=np.complex128)", "(ones(2) + 0j)"},

	{"1./A .* 2.^B + 2.**x", "(((1 ./ A) .* (2 .^ B)) + (2 ^ x))"},
	{"a.^(b.^c) + a.^(b')", "((a .^ (b .^ c)) + (a .^ b.H))"},
	{"[1 -2; 3 4]", "[[1, (- 2)], [3, 4]]"},
	{"[1, 2; 3, 4;]", "[[1, 2], [3, 4]]"},
	{"[1 - 2 3-4 +5]", "[(1 - 2), (3 - 4), 5]"},
	{"[1 -2, 3]", "[(1 - 2), 3]"},
	{"[a (b) f(c -d, e) [0] y[1 -1] a' b']", "[a, b, f((c - d), e), [0], y[(1 - 1)], a.H, b.H]"},
	{"[a *b -c ^ 2]", "[(a * b), (- (c ^ 2))]"},
	{"[y[1]; -y[0]]", "[y[1], (- y[0])]"},
	{"[\n1 2\n-3 4\n]", "[[1, 2], [(- 3), 4]]"},
	{"[1 2;\n 3 4]", "[[1, 2], [3, 4]]"},
	{"[[1. 2.]\n [3. 4.]]", "[[1, 2], [3, 4]]"},
	{"[[1 2], [3 -4]]", "[[1, 2], [3, (- 4)]]"},
	{"[a\n + b,\n c]", "[(a + b), c]"},
}

func TestTrees(t *testing.T) {
	for _, c := range trees {
		if n, err := Parse(c[0]); err != nil || spell(n) != c[1] {
			t.Errorf("%q gives %s, %v; want %s", c[0], spell(n), err, c[1])
		}
	}
}

// In mistakes, ▸ marks where the error should point.
var mistakes = [][2]string{
	{"▸", "empty"},
	{"-▸2x", "2 * x"},
	{"▸2π", "2 * π"},
	{"▸1.0d-3", "1.0e-3"},
	{"1.2▸.3", "second decimal point"},
	{"▸1e999", "too large"},
	{"2 ▸x", "2 * x"},
	{"2▸(x + 1)", "2 * ("},
	{"(a)▸(b)", "operator is missing"},
	{"[1, 2 ▸3]", "comma"},
	{"load(▸‘a.csv’)", "straight quote"},
	{"load(▸'a.csv)", "never closed"},
	{"sin▸(x", "missing )"},
	{"[1, 2▸)", "closed by )"},
	{"x▸)", "closes nothing"},
	{"2 * ▸|x|", "abs(x)"},
	{"sin ▸x", "sin(x)"},
	{"sin²▸(x)", "sin(x)^2"},
	{"▸reshape(v, 2, 3)", "row by row"},
	{"A(▸:)", "A[:, 0]"},
	{"zeros(3, dtype=▸int)", "dtype"},
	{"▸!a", "`not`"},
	{"A ▸\\ b", "solve("},
	{"dx ▸= -x", "right-hand side"},
	{"a <▸", "missing after <"},
	{"▸* a", "missing before *"},
	{"1▸,5", "point"},
	{"(1▸, 2)", "square brackets"},
	{"x▸;", "semicolon"},
	{"[0▸:5]", "arange"},
	{"a ▸if c else b", "where("},
	{"max(axis=0, ▸A)", "named arguments last"},
	{"m▸.x", "m[0]"},
	{"load(data▸.csv)", "load('name.csv')"},
	{"y▸[]", "index is empty"},
	{"y[▸,0]", "missing"},
	{"[1 2; ▸3]", "row 2 has length 1"},
	{"a ▸$ b", "U+0024"},
	{"x▸⁻", "whole number"},
	{"a▸.^-b.^c", "brackets"},
	{"a▸^b.^c", "brackets"},
	{"A▸.^2'", "brackets"},
	{"▸np.random.randn(3, 3)", "seed"},
	{"x'' ▸= -x", "a state too"},
	{"▸@(t, y) -y", "body"},
	{"▸lambda t, y: -y", "body"},
	{"a ▸...\n + b", "dots"},
}

func TestMistakes(t *testing.T) {
	for _, c := range mistakes {
		before, after, _ := strings.Cut(c[0], "▸")
		_, err := Parse(before + after)
		var e *Error
		if !errors.As(err, &e) || e.Offset != len(before) || !strings.Contains(e.Error(), c[1]) {
			t.Errorf("%q gives %#v, want a message with %q", c[0], err, c[1])
		}
	}
}

func TestLimits(t *testing.T) {
	const n = 30_000
	for name, text := range map[string]string{
		"brackets": strings.Repeat("(", n) + "1" + strings.Repeat(")", n),
		"signs":    strings.Repeat("-", n) + "1",
		"nots":     strings.Repeat("not ", n) + "1",
		"powers":   strings.Repeat("x^", n) + "1",
		"products": strings.Repeat("x*", n) + "1",
		"primes":   "A" + strings.Repeat("'", n),
		"length":   strings.Repeat(" ", MaxLength) + "1",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := Parse(strings.Repeat("(", MaxNesting) + "1" + strings.Repeat(")", MaxNesting)); err != nil {
		t.Errorf("at the limit: %v", err)
	}
}

func TestLongSumKeepsItsValue(t *testing.T) {
	var text strings.Builder
	want := 0
	for i := range 5 * MaxDepth {
		term := i * (1 - 2*min(1, i%3))
		fmt.Fprintf(&text, "%+d", term)
		want += term
	}
	var evaluate func(Node) float64
	evaluate = func(n Node) float64 {
		switch n := n.(type) {
		case *Unary:
			return -evaluate(n.X)
		case *Binary:
			return evaluate(n.X) + map[Op]float64{Add: 1, Sub: -1}[n.Op]*evaluate(n.Y)
		}
		return n.(*Number).Value
	}
	n, err := Parse(text.String())
	if err != nil {
		t.Fatal(err)
	}
	if got := evaluate(n); got != float64(want) {
		t.Errorf("the sum is %v, want %d", got, want)
	}
}

func TestIsName(t *testing.T) {
	for s, want := range map[string]bool{"x_1": true, "λ": true, "lambda": true, "": false, "2x": false, "a-b": false, "and": false} {
		if IsName(s) != want {
			t.Errorf("IsName(%q) is not %v", s, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range append(trees, mistakes...) {
		f.Add(strings.Replace(c[0], "▸", "", 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		root, err := Parse(text)
		if err != nil {
			var e *Error
			if !errors.As(err, &e) || e.Offset < 0 || e.Offset > len(text) || e.Message == "" || e.Remedy == "" {
				t.Fatalf("%#v", err)
			}
			return
		}
		for nodes := []Node{root}; len(nodes) > 0; nodes = append(nodes[1:], Children(nodes[0])...) {
			if nodes[0] == nil || nodes[0].Pos() < 0 || nodes[0].Pos() >= len(text) {
				t.Fatalf("bad node %#v in %s", nodes[0], spell(root))
			}
		}
	})
}
