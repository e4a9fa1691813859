package find

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

// seek runs a search, and counts its evaluations.
func seek(t *testing.T, f func(float64) float64, a, b float64) (at point, k kind, calls int, err error) {
	t.Helper()
	s := search{between: [2]float64{a, b}, f: func(x float64) (float64, error) {
		if calls++; !(x >= min(a, b) && x <= max(a, b)) || calls > 1000 {
			t.Fatalf("trial %d is at %v, for the ends %v and %v", calls, x, a, b)
		}
		return f(x), nil
	}}
	at, k, err = s.findZero()
	return at, k, calls, err
}

func TestFindZero(t *testing.T) {
	step := func(x float64) float64 { return math.Copysign(1, x) }
	for _, c := range []struct {
		name       string
		f          func(float64) float64
		a, b, want float64
		// most is the number of evaluations allowed.
		most int
		kind kind
		err  error
	}{
		{"smooth", math.Cos, 0, 3, math.Pi / 2, 10, root, nil},
		{"reversed ends", math.Cos, 3, 0, math.Pi / 2, 10, root, nil},
		{"tiny units", func(x float64) float64 { return 1e-200 * (x*x*1e40 - 2) }, 0, 5e-20, math.Sqrt2 * 1e-20, 14, root, nil},
		{"steep", func(x float64) float64 { return math.Exp(100*x) - 2 }, -1, 1, math.Ln2 / 100, 30, root, nil},
		{"ninth power", func(x float64) float64 { return math.Pow(x-1, 9) }, 0, 3, 1, 200, root, nil},
		{"cube root", func(x float64) float64 { return math.Cbrt(x*x - 2) }, 0, 3, math.Sqrt2, 70, root, nil},
		{"at an end", math.Sin, 0, 1, 0, 2, root, nil},
		{"infinite end", math.Log, 0, 3, 1, 14, root, nil},
		{"small at both ends", func(x float64) float64 { return (x*x*x - 3) * math.Exp(-x*x) }, -20, 21, math.Cbrt(3), 40, root, nil},
		{"600 decades", func(x float64) float64 { return math.Log(x) - 1 }, 1e-300, 1e300, math.E, 45, root, nil},
		{"600 decades around 0", func(x float64) float64 { return math.Atan(x) - 1 }, -1e300, 1e300, math.Tan(1), 50, root, nil},
		{"near 0", func(x float64) float64 { return math.Log(x) + 500 }, 0, 1, math.Exp(-500), 45, root, nil},
		{"at 0", func(x float64) float64 { return x * x * x }, -1, 2, 0, 15, root, nil},
		{"undefined at 0", func(x float64) float64 { return (math.Atan(x) - 1) * x / x }, -1e20, 3e20, math.Tan(1), 45, root, nil},
		{"rounding near 0", func(x float64) float64 { return float64(1+x) - 1 + 1e-20 }, -1, 2, -0x1p-54, 120, root, nil},
		{"jump", func(x float64) float64 { return math.Floor(x) - 0.5 }, 0, 1.7, 1, 70, jump, nil},
		{"jump at 0", step, -1, 2, 0, 40, jump, nil},
		{"jump in a wide bracket", func(x float64) float64 { return x - 3 + step(x-3) }, -1e20, 1e20, 3, 130, jump, nil},
		{"small jump", func(x float64) float64 { return x - 3 + 1e-4*step(x-3) }, 1, 4, 3, 130, jump, nil},
		{"pole", math.Tan, 1, 2, math.Pi / 2, 200, jump, errPole},
		{"pole at 0", func(x float64) float64 { return 1e-20 / x }, -1, 2, 0, 40, jump, errPole},
		{"pole in a wide bracket", func(x float64) float64 { return x*x*x + x*x*x*x/(x*x-2)*1e10 + 1/(x*x-2) }, 1, 1e30, math.Sqrt2, 200, jump, errPole},
		{"underflow", func(x float64) float64 { return (x - 2) * math.Exp(-x) }, 1, 1e5, 1e5, 3, flat, nil},
		{"one sign", math.Exp, 0, 1, 1, 2, root, errOneSign},
		{"hole", func(x float64) float64 { return x * math.Sqrt(x*x-1) }, -2, 2, 0, 3, root, errNotANumber},
	} {
		at, k, calls, err := seek(t, c.f, c.a, c.b)
		if !errors.Is(err, c.err) || math.Abs(at.x-c.want) > 1e-13*math.Abs(c.want)+1e-322 || calls > c.most || k != c.kind {
			t.Errorf("%s: got %v (%v, kind %v) in %d evaluations, want %v (%v, kind %v) in %d", c.name, at.x, err, k, calls, c.want, c.err, c.kind, c.most)
		}
	}
}

func TestRootsJumpsAndPolesOfAnySizeAreToldApart(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	decades := func(most float64) float64 { return math.Pow(10, most*random.Float64()) }
	for range 300 {
		place := decades(200) / 1e100 * float64(1-2*random.IntN(2))
		a, b := place*[]float64{0.9 / decades(100), 0, -decades(100)}[random.IntN(3)], place*1.1*decades(100)
		// The offset keeps the change of sign between two floats.
		offset := func(x float64) float64 { return math.Asinh(x/place - 1 - 1e-17) }
		for name, f := range map[string]func(float64) float64{
			"root": offset,
			"jump": func(x float64) float64 { return offset(x) + math.Copysign(0.1, offset(x)) },
			"pole": func(x float64) float64 { return offset(x) + 1/offset(x) },
		} {
			at, k, calls, err := seek(t, f, a, b)
			got := map[kind]string{root: "root", jump: "jump"}[k]
			if errors.Is(err, errPole) {
				got = "pole"
			}
			if got != name || math.Abs(at.x/place-1) > 2e-15 || calls > 200 {
				t.Fatalf("a %s at %v between %v and %v: got a %s at %v in %d evaluations (%v)", name, place, a, b, got, at.x, calls, err)
			}
		}
	}
}
