package formula

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cartan/cartan/internal/suggest"
)

// A function is one that formulas can call.
type function struct {
	// usage shows a call, for a message.
	usage       string
	least, most int
	// onGrid says that it needs a grid.
	onGrid bool
	build  func(b *builder, args []*value) *value
}

const anyNumber = 1 << 30

var functions = map[string]function{
	"sin":   byEntry("sin", expr.Sin, entry.sin),
	"cos":   byEntry("cos", expr.Cos, entry.cos),
	"tan":   byEntry("tan", expr.Tan, entry.tan),
	"asin":  byEntry("asin", expr.Asin, entry.asin),
	"acos":  byEntry("acos", expr.Acos, entry.acos),
	"atan":  byEntry("atan", expr.Atan, entry.atan),
	"sinh":  byEntry("sinh", expr.Sinh, entry.sinh),
	"cosh":  byEntry("cosh", expr.Cosh, entry.cosh),
	"tanh":  byEntry("tanh", expr.Tanh, entry.tanh),
	"sech":  byEntry("sech", sech, entry.sech),
	"asinh": byEntry("asinh", expr.Asinh, entry.asinh),
	"acosh": byEntry("acosh", expr.Acosh, entry.acosh),
	"atanh": byEntry("atanh", expr.Atanh, entry.atanh),
	"exp":   byEntry("exp", expr.Exp, entry.exp),
	"log":   byEntry("log", expr.Log, entry.log),
	"sqrt":  byEntry("sqrt", expr.Sqrt, entry.sqrt),
	"sign":  byEntry("sign", expr.Sign, entry.sign),
	"floor": byEntry("floor", expr.Floor, nil),
	"conj":  byEntry("conj", func(x expr) expr { return x }, entry.conj),
	"abs":   toReal("abs", entry.abs),
	"angle": toReal("angle", entry.angle),
	"real":  toReal("real", func(z entry) expr { return z.re }),
	"imag":  toReal("imag", func(z entry) expr { return z.im }),
	"atan2": ofTwo("atan2(y, x)", func(b *builder, y, x *value) *value { return b.combineReal("atan2", y, x, expr.Atan2) }),
	"mod":   ofTwo("mod(a, b)", func(b *builder, x, y *value) *value { return b.combineReal("mod", x, y, expr.Mod) }),
	"where": ofSome("where(condition, a, b)", 3, 3, func(b *builder, a []*value) *value { return b.where(a[0], a[1], a[2]) }),
	"min":   ofSome("min(a) or min(a, b)", 1, anyNumber, (*builder).min),
	"max":   ofSome("max(a) or max(a, b)", 1, anyNumber, (*builder).max),

	"dot":       ofTwo("dot(a, b)", (*builder).dot),
	"vdot":      ofTwo("vdot(a, b)", (*builder).vdot),
	"cross":     ofTwo("cross(a, b)", (*builder).cross),
	"outer":     ofTwo("outer(a, b)", (*builder).outer),
	"norm":      ofOne("norm(a)", (*builder).norm),
	"normalize": ofOne("normalize(a)", (*builder).normalize),
	"sum":       ofOne("sum(a)", (*builder).sum),
	"hat":       ofOne("hat(v)", (*builder).hat),
	"roll":      ofSome("roll(a, k) or roll(A, k, axis)", 2, 3, (*builder).roll),
	"fft":       ofOne("fft(a)", func(b *builder, v *value) *value { return b.fourier("fft", v) }),
	"ifft":      ofOne("ifft(a)", func(b *builder, v *value) *value { return b.fourier("ifft", v) }),
	"fftfreq":   ofSome("fftfreq(n, spacing)", 1, 2, (*builder).fftfreq),

	"trace":    ofOne("trace(A)", (*builder).trace),
	"det":      ofOne("det(A)", (*builder).det),
	"inv":      ofOne("inv(A)", (*builder).inv),
	"solve":    ofTwo("solve(A, b)", (*builder).solve),
	"diag":     ofSome("diag(a) or diag(a, k)", 1, 2, (*builder).diag),
	"hadamard": ofTwo("hadamard(A, B)", func(b *builder, x, y *value) *value { return b.combine("hadamard", x, y, entry.mul) }),
	"tril":     ofSome("tril(A) or tril(A, k)", 1, 2, func(b *builder, a []*value) *value { return b.triangle("tril", a) }),
	"triu":     ofSome("triu(A) or triu(A, k)", 1, 2, func(b *builder, a []*value) *value { return b.triangle("triu", a) }),
	"expm":     matrixFunction("expm", expm[float64], expm[complex128]),
	"logm":     matrixFunction("logm", logm[float64], logm[complex128]),
	"sqrtm":    matrixFunction("sqrtm", sqrtm[float64], sqrtm[complex128]),
	"eigvalsh": ofOne("eigvalsh(A)", (*builder).eigvalsh),
	"orth":     ofOne("orth(A)", (*builder).orth),

	"zeros":    ofSome("zeros(n) or zeros(n, m)", 1, 2, func(b *builder, a []*value) *value { return b.filled(b.sizes("zeros", a), b.zero) }),
	"ones":     ofSome("ones(n) or ones(n, m)", 1, 2, func(b *builder, a []*value) *value { return b.filled(b.sizes("ones", a), b.one) }),
	"eye":      ofSome("eye(n) or eye(n, m)", 1, 2, (*builder).eye),
	"linspace": ofSome("linspace(first, last, n)", 3, 3, (*builder).linspace),
	"arange":   ofSome("arange(n) or arange(start, stop, step)", 1, 3, (*builder).arange),
	"hstack":   ofSome("hstack(a, b, …)", 1, anyNumber, (*builder).hstack),
	"vstack":   ofSome("vstack(a, b, …)", 1, anyNumber, (*builder).vstack),
	"randn":    ofSome("randn(seed, n) or randn(seed, n, m)", 2, 3, (*builder).randn),

	// The walker builds load and per_site, whose arguments are not ordinary values.
	"load":   ofSome("load('file')", 1, 1, nil),
	"interp": ofSome("interp(x, xs, ys)", 3, 3, func(b *builder, a []*value) *value { return b.interp(a[0], a[1], a[2]) }),

	"shift":      ofSome("shift(a, k, axis)", 2, 3, (*builder).shift).gridded(),
	"laplacian":  ofTwo("laplacian(a, spacing)", (*builder).laplacian).gridded(),
	"average":    ofOne("average(a)", (*builder).average).gridded(),
	"demag":      ofTwo("demag(m, [dx, dy, dz])", (*builder).demag).gridded(),
	"sum_others": ofOne("sum_others(f)", (*builder).sumOthers).gridded(),
	"other":      ofOne("other(a)", (*builder).other).gridded(),
	"gather":     ofOne("gather(a)", (*builder).gather).gridded(),
	"per_site":   ofSome("per_site(a)", 1, 1, nil).gridded(),
}

func ofSome(usage string, least, most int, f func(*builder, []*value) *value) function {
	return function{usage: usage, least: least, most: most, build: f}
}

func ofOne(usage string, f func(*builder, *value) *value) function {
	return ofSome(usage, 1, 1, func(b *builder, a []*value) *value { return f(b, a[0]) })
}

func ofTwo(usage string, f func(*builder, *value, *value) *value) function {
	return ofSome(usage, 2, 2, func(b *builder, a []*value) *value { return f(b, a[0], a[1]) })
}

func (f function) gridded() function {
	f.onGrid = true
	return f
}

// byEntry keeps a real value real. Without ofComplex it refuses a complex one.
func byEntry(name string, ofReal func(expr) expr, ofComplex func(entry) entry) function {
	return ofOne(name+"(a)", func(b *builder, v *value) *value {
		if v.Complex && ofComplex != nil {
			return b.apply(v, ofComplex)
		}
		b.needReal(name, v)
		return b.applyReal(v, func(z entry) expr { return ofReal(z.re) })
	})
}

func toReal(name string, f func(entry) expr) function {
	return ofOne(name+"(a)", func(b *builder, v *value) *value { return b.applyReal(v, f) })
}

func (f function) checkCount(name string, n int, at place) {
	if n >= f.least && n <= f.most {
		return
	}
	count := fmt.Sprintf("%d to %d arguments", f.least, f.most)
	switch f.most {
	case anyNumber:
		count = "at least 1 argument"
	case 1:
		count = "1 argument"
	case f.least:
		count = fmt.Sprintf("%d arguments", f.least)
	}
	at.fail("Write "+f.usage+".", "%s takes %s, and has %d", name, count, n)
}

// substitutes say how to write functions that people bring from elsewhere.
var substitutes = map[string]string{
	"ceil": "-floor(-a)", "round": "floor(a + 0.5)", "log10": "log(a) / log(10)", "log2": "log(a) / log(2)",
	"pow": "a^b", "power": "a^b", "square": "a^2", "hypot": "norm([a, b])", "heaviside": "(a > 0)", "clip": "min(max(a, low), high)",
	"cot": "1 / tan(a)", "sec": "1 / cos(a)", "csc": "1 / sin(a)", "coth": "1 / tanh(a)",
	"mean": "sum(a) / n, or average(a) over a grid", "matmul": "A @ B", "concatenate": "hstack(a, b)", "circshift": "roll(a, k)",
	"eig": "eigvalsh(A), for a symmetric or Hermitian A", "skew": "hat(v)", "rand": "randn(seed, n)", "if": "where(condition, a, b)",
}

func unknownFunction(name string, at place) {
	remedy := "The page on formulas in the manual lists the functions."
	if substitute, ok := substitutes[name]; ok {
		remedy = "Write " + substitute + "."
	} else if nearest, ok := suggest.Nearest(name, slices.Collect(maps.Keys(functions))); ok {
		remedy = "Did you mean " + nearest + "?"
	}
	at.fail(remedy, "there is no function %s", name)
}
