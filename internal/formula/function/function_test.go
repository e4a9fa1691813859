package function

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/syntax"
)

func TestArgumentsComeInTheFunctionsOrder(t *testing.T) {
	for text, want := range map[string]string{"eye(a, k=b)": "a_b", "eye(a, k=b, M=c)": "acb", "roll(a, axis=b, shift=c)": "acb", "sum(a)": "a"} {
		tree, _ := syntax.Parse(text)
		n, got := tree.(*syntax.Call), ""
		for _, arg := range table[n.Name].Arguments(n, fault.Place{}) {
			if name, ok := arg.(*syntax.Name); ok {
				got += name.Name
			} else {
				got += "_"
			}
		}
		if got != want {
			t.Errorf("%s has the arguments %s, want %s", text, got, want)
		}
	}
}

func TestEachUsageShowsItsFunction(t *testing.T) {
	for name, f := range table {
		if !strings.Contains(f.Usage, name+"(") || f.Least < 1 || f.Least > f.Most {
			t.Errorf("%s takes %d to %d arguments, and shows %s", name, f.Least, f.Most, f.Usage)
		}
	}
}

func TestSlicesFollowPython(t *testing.T) {
	g := NewContext(flow.NewGraph(flow.DefaultLimits, nil))
	n := g.Number
	for _, c := range []struct {
		Subscript
		want []float64
	}{
		{Subscript{Start: n(1), Step: n(2)}, []float64{1, 3}},
		{Subscript{Start: n(-2), Stop: n(99)}, []float64{3, 4}},
		{Subscript{Step: n(-3)}, []float64{4, 1}},
		{Subscript{Start: n(9), Stop: n(-4), Step: n(-1)}, []float64{4, 3, 2}},
	} {
		if got := g.Data(Index(g, "", arange(g, n(5)), []Subscript{c.Subscript})); !slices.Equal(got, c.want) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}

func TestPortableLog(t *testing.T) {
	for x := 1e-30; x < 1; x *= 1.7 {
		if got, want := portableLog(x), math.Log(x); math.Abs(got-want) > 1e-15*(1-want) {
			t.Errorf("log %v is %v, want %v", x, got, want)
		}
	}
}
