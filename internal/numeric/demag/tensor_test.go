package demag

import (
	"math"
	"slices"
	"testing"
)

var cells = [][3]float64{{1, 1, 1}, {0.5, 0.75, 1}, {1, 1, 1e-3}, {1, 0.05, 0.02}, {1, 1e-3, 1e-3}}

func largest(n symmetric) float64 { return max(slices.Max(n[:]), -slices.Min(n[:])) }

// The closed form and the quadrature share no formula, so each checks the other where both hold.
func TestClosedFormMeetsQuadrature(t *testing.T) {
	for _, cell := range cells {
		for _, counts := range [][3]int{{40, 4, 3}, {16, 15, 2}} {
			table := newell(counts, cell)
			for i, at := range offsets(counts) {
				if float64(at[0])*cell[0] < farFrom {
					continue
				}
				far := averagedDipole([3]float64{float64(at[0]) * cell[0], float64(at[1]) * cell[1], float64(at[2]) * cell[2]}, cell)
				// What is left of 31 digits after the cancellation bounds the closed form.
				volume := cell[0] * cell[1] * cell[2]
				cancelled := 1e-30 * math.Pow(float64(at[0]), 6) / (volume * volume)
				for entry := range far {
					if !(math.Abs(far[entry]-table[i][entry]) < (5e-15+cancelled)*largest(far)) {
						t.Fatalf("cell %v at %v: quadrature gives %v, and the closed form %v", cell, at, far, table[i])
					}
				}
			}
		}
	}
}

func TestTraceIsOneAtTheOriginAndZeroElsewhere(t *testing.T) {
	for _, cell := range append(cells, [3]float64{1e-9, 1e-9, 1}, [3]float64{1, 1, 1e-9}) {
		for at, n := range tensors([3]int{14, 5, 3}, cell) {
			want := 0.0
			if at == [3]int{} {
				want = 1
			}
			if trace := n[0] + n[1] + n[2]; !(math.Abs(trace-want) < 1e-15+1e-29/(cell[0]*cell[1]*cell[2])) {
				t.Fatalf("cell %v at %v: the trace is %v", cell, at, trace)
			}
		}
	}
}

func TestVeryFarCellIsADipole(t *testing.T) {
	const r = 7e8
	got := averagedDipole([3]float64{2e8, 3e8, 6e8}, [3]float64{1, 0.5, 0.25})
	for entry, shape := range (symmetric{49 - 3*4, 49 - 3*9, 49 - 3*36, -3 * 18, -3 * 12, -3 * 6}) {
		if want := 0.125 / (4 * math.Pi * r * r * r) * shape / 49; !(math.Abs(got[entry]/want-1) < 1e-14) {
			t.Errorf("entry %d is %v, want %v", entry, got[entry], want)
		}
	}
}

func TestWideFunctionsHaveThirtyDigits(t *testing.T) {
	const quarterPi, ln10 = math.Pi / 4, math.Ln10
	for name, pair := range map[string][2]doubleDouble{
		"atan 1": {angle(one, one), {quarterPi, quarterPi - 0x1.921fb54442d18p-1}},
		"ln 10":  {doubleDouble{hi: 10}.log(), {ln10, ln10 - 0x1.26bb1bbb55516p1}},
	} {
		if off := pair[0].sub(pair[1]).hi; !(math.Abs(off) < 1e-30) {
			t.Errorf("%s is off by %v", name, off)
		}
	}
}
