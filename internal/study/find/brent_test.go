package find

import (
	"errors"
	"math"
	"testing"
)

func TestFindZero(t *testing.T) {
	for _, c := range []struct {
		name    string
		f       func(float64) float64
		between [2]float64
		want    float64
		// most is the number of evaluations allowed.
		most  int
		err   error
		jumps bool
	}{
		{name: "smooth", f: math.Cos, between: [2]float64{0, 3}, want: math.Pi / 2, most: 10},
		{name: "reversed ends", f: math.Cos, between: [2]float64{3, 0}, want: math.Pi / 2, most: 10},
		{name: "tiny units", f: func(x float64) float64 { return 1e-200 * (x*x*1e40 - 2) }, between: [2]float64{0, 5e-20}, want: math.Sqrt2 * 1e-20, most: 14},
		{name: "steep", f: func(x float64) float64 { return math.Exp(100*x) - 2 }, between: [2]float64{-1, 1}, want: math.Ln2 / 100, most: 30},
		{name: "flat", f: func(x float64) float64 { return math.Pow(x-1, 9) }, between: [2]float64{0, 3}, want: 1, most: 200},
		{name: "at an end", f: math.Sin, between: [2]float64{0, 1}, want: 0, most: 1},
		{name: "infinite end", f: math.Log, between: [2]float64{0, 3}, want: 1, most: 14},
		{name: "jump", f: func(x float64) float64 { return math.Floor(x) - 0.5 }, between: [2]float64{0, 1.7}, want: 1, most: 70, jumps: true},
		{name: "pole", f: math.Tan, between: [2]float64{1, 2}, want: math.Pi / 2, most: 200, err: errPole},
		{name: "one sign", f: math.Exp, between: [2]float64{0, 1}, want: 1, most: 2, err: errOneSign},
		{name: "hole", f: func(x float64) float64 { return x * math.Sqrt(x*x-1) }, between: [2]float64{-2, 2}, want: 0, most: 3, err: errNotANumber},
	} {
		calls := 0
		at, err := findZero(func(x float64) (float64, error) {
			if calls++; x < min(c.between[0], c.between[1]) || x > max(c.between[0], c.between[1]) {
				t.Errorf("%s: tried %v, outside the ends", c.name, x)
			}
			return c.f(x), nil
		}, c.between)
		if !errors.Is(err, c.err) || math.Abs(at.x-c.want) > 1e-13*c.want || calls > c.most || err == nil && at.jumps() != c.jumps {
			t.Errorf("%s: got %v (%v, jumps %v) in %d evaluations, want %v (%v) in %d", c.name, at.x, err, at.jumps(), calls, c.want, c.err, c.most)
		}
	}
}
