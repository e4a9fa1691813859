package rk

import (
	"math"
	"slices"
	"strings"
	"testing"
)

// DOP853 has coefficients above 40 that cancel, which magnifies their rounding.
const rounding = 2e-13

func TestTreesAreCountedOnce(t *testing.T) {
	counts := make([]int, highestOrder+1)
	for tr := range trees([][]float64{{0.5}}, []float64{0.5}) {
		counts[tr.order]++
	}
	if want := []int{0, 1, 1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766}; !slices.Equal(counts, want) {
		t.Errorf("trees by order: %v, want %v", counts, want)
	}
}

func TestBuiltInMethodsHaveTheirOrder(t *testing.T) {
	for _, name := range Names() {
		m, _ := Named(name)
		if err := m.Validate(); err != nil || m.Name != name {
			t.Errorf("%s: named %q, %v", name, m.Name, err)
		}
		if got := orderOf(m.A, m.Nodes(), m.B, 1, rounding); got != m.Order {
			t.Errorf("%s: order %d to rounding, want %d", name, got, m.Order)
		}
		if got := m.FindOrder(); got != m.Order {
			t.Errorf("%s: FindOrder = %d, want %d", name, got, m.Order)
		}
		if c := m.Nodes(); slices.Min(c) < 0 || slices.Max(c) > 1 {
			t.Errorf("%s: stages at %v leave the step", name, c)
		}
	}
}

// extended adds the step's end and the interpolant's stages to a method.
func extended(m *Tableau) *Tableau {
	return &Tableau{A: slices.Concat(m.A, [][]float64{m.B}, m.Dense.A)}
}

func TestEstimatesHaveTheirOrder(t *testing.T) {
	for name, orders := range map[string][]int{"bs3": {2}, "dopri5": {4}, "dop853": {5, 3}} {
		m, _ := Named(name)
		all := extended(m)
		var got []int
		for _, row := range m.Errors {
			embedded := make([]float64, len(m.B)+1)
			for j := range embedded {
				embedded[j] = entry(m.B, j) - entry(row, j)
			}
			got = append(got, orderOf(all.A, all.Nodes(), embedded, 1, rounding))
		}
		if !slices.Equal(got, orders) {
			t.Fatalf("%s: embedded orders %v, want %v", name, got, orders)
		}
		power := got[0] + 1
		if len(got) == 2 {
			power = 2*power - (got[1] + 1)
		}
		if m.ErrorOrder != power {
			t.Errorf("%s: ErrorOrder = %d, want %d", name, m.ErrorOrder, power)
		}
	}
}

func TestInterpolantsHaveTheirOrder(t *testing.T) {
	for name, want := range map[string]int{"euler": 1, "rk4": 3, "bs3": 3, "dopri5": 4, "dop853": 7} {
		m, _ := Named(name)
		all := extended(m)
		for _, s := range []float64{0.23, 0.41, 0.6, 0.77, 0.93} {
			b := make([]float64, len(all.A))
			for k, row := range slices.Backward(m.Dense.Weights) {
				for j := range b {
					b[j] = (b[j] + entry(row, j)) * []float64{s, 1 - s}[k%2]
				}
			}
			if got := orderOf(all.A, all.Nodes(), b, s, 1e-12); got != want {
				t.Errorf("%s at %g: order %d, want %d", name, s, got, want)
			}
		}
	}
}

func TestFindOrderOfOwnTableaus(t *testing.T) {
	for name, c := range map[string]struct {
		method *Tableau
		want   int
	}{
		"Heun":              {&Tableau{A: [][]float64{{}, {1}}, B: []float64{0.5, 0.5}}, 2},
		"Heun, wrong times": {&Tableau{A: [][]float64{{}, {1}}, B: []float64{0.5, 0.5}, C: []float64{0, 0.5}}, 1},
		"trapezoid":         {&Tableau{A: [][]float64{{}, {0.5, 0.5}}, B: []float64{0.5, 0.5}}, 2},
		"Kutta, ten digits": {&Tableau{A: [][]float64{{}, {0.5}, {-1, 2}}, B: []float64{0.1666666667, 0.6666666667, 0.1666666667}}, 3},
		"invalid":           {&Tableau{B: []float64{1}}, 0},
	} {
		if got := c.method.FindOrder(); got != c.want {
			t.Errorf("%s: order %d, want %d", name, got, c.want)
		}
	}
}

func TestValidateNamesTheFault(t *testing.T) {
	for says, spoil := range map[string]func(*Tableau){
		"no stages":        func(m *Tableau) { m.B = nil },
		"2 rows":           func(m *Tableau) { m.A = m.A[:2] },
		"row 2 of a":       func(m *Tableau) { m.A[1] = make([]float64, 4) },
		"1 times":          func(m *Tableau) { m.C = m.C[:1] },
		"NaN":              func(m *Tableau) { m.A[2][0] = math.NaN() },
		"sum to 1.1":       func(m *Tableau) { m.B[0] += 0.1 },
		"negative":         func(m *Tableau) { m.Order = -1 },
		"not to 0":         func(m *Tableau) { m.Errors[0] = m.B },
		"all zero":         func(m *Tableau) { m.Errors[0] = nil },
		"one or two":       func(m *Tableau) { m.Errors = slices.Repeat(m.Errors, 3) },
		"no error order":   func(m *Tableau) { m.ErrorOrder = 0 },
		"no error weights": func(m *Tableau) { m.Errors = nil },
		"implicit":         func(m *Tableau) { m.A[0] = []float64{0.1} },
		"composition":      func(m *Tableau) { m.Composition = []float64{0.5} },
		"no weights":       func(m *Tableau) { m.Dense.Weights = nil },
		"step's end":       func(m *Tableau) { m.Dense.Weights[0][0] = 0 },
		"extra stage 1":    func(m *Tableau) { m.Dense.A = [][]float64{make([]float64, 5)} },
	} {
		m := BS3()
		spoil(m)
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want a message with %q", err, says)
		}
	}
}

func TestNamed(t *testing.T) {
	for name, want := range map[string]string{
		"RK23": "bs3", "RK45": "dopri5", "DOP853": "dop853", "Radau": "radau5", "Backward_Euler": "backward-euler",
	} {
		if m, ok := Named(name); !ok || m.Name != want {
			t.Errorf("Named(%q) = %v, want %s", name, m, want)
		}
	}
	for _, name := range []string{"", "lsoda"} {
		if _, ok := Named(name); ok {
			t.Errorf("Named(%q) found a method", name)
		}
	}
}
