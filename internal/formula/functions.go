package formula

import (
	"maps"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/file/suggest"
	"github.com/cartan/cartan/internal/formula/syntax"
)

// A function is one that formulas can call.
type function struct {
	// usage shows a call, for a message.
	usage       string
	least, most int
	// keywords names the arguments. Those beyond most can only be given by name.
	keywords []string
	// onGrid says that it needs a grid.
	onGrid bool
	build  func(b *builder, args []*value) *value
}

const anyNumber = 1 << 30

var functions = map[string]function{
	"sin":       byEntry("sin", expr.Sin, entry.sin),
	"cos":       byEntry("cos", expr.Cos, entry.cos),
	"tan":       byEntry("tan", expr.Tan, entry.tan),
	"asin":      byEntry("asin", expr.Asin, entry.asin),
	"acos":      byEntry("acos", expr.Acos, entry.acos),
	"atan":      byEntry("atan", expr.Atan, entry.atan),
	"sinh":      byEntry("sinh", expr.Sinh, entry.sinh),
	"cosh":      byEntry("cosh", expr.Cosh, entry.cosh),
	"tanh":      byEntry("tanh", expr.Tanh, entry.tanh),
	"sech":      byEntry("sech", sech, entry.sech),
	"asinh":     byEntry("asinh", expr.Asinh, entry.asinh),
	"acosh":     byEntry("acosh", expr.Acosh, entry.acosh),
	"atanh":     byEntry("atanh", expr.Atanh, entry.atanh),
	"exp":       byEntry("exp", expr.Exp, entry.exp),
	"log":       byEntry("log", expr.Log, entry.log),
	"sqrt":      byEntry("sqrt", expr.Sqrt, entry.sqrt),
	"sign":      byEntry("sign", expr.Sign, entry.sign),
	"floor":     byEntry("floor", expr.Floor, nil),
	"ceil":      byEntry("ceil", func(x expr) expr { return x.Neg().Floor().Neg() }, nil),
	"round":     byEntry("round", round, nil),
	"cbrt":      byEntry("cbrt", cbrt, nil),
	"expm1":     byEntry("expm1", expr.Expm1, nil),
	"log1p":     byEntry("log1p", expr.Log1p, nil),
	"log2":      logarithm("log2", 2),
	"log10":     logarithm("log10", 10),
	"cot":       reciprocal("cot", expr.Tan, entry.tan),
	"sec":       reciprocal("sec", expr.Cos, entry.cos),
	"csc":       reciprocal("csc", expr.Sin, entry.sin),
	"coth":      reciprocal("coth", expr.Tanh, entry.tanh),
	"csch":      reciprocal("csch", expr.Sinh, entry.sinh),
	"erf":       byRoutine("erf", math.Erf),
	"erfc":      byRoutine("erfc", math.Erfc),
	"deg2rad":   byEntry("deg2rad", func(x expr) expr { return x.Scale(math.Pi / 180) }, nil),
	"rad2deg":   byEntry("rad2deg", func(x expr) expr { return x.Scale(180 / math.Pi) }, nil),
	"square":    ofOne("square(a)", func(b *builder, v *value) *value { return b.combine("square", v, v, entry.mul) }),
	"power":     ofTwo("power(a, b)", func(b *builder, x, y *value) *value { return b.binary(syntax.EntryPow, x, y) }),
	"hypot":     ofTwo("hypot(a, b)", func(b *builder, x, y *value) *value { return b.combineReal("hypot", x, y, hypot) }),
	"clip":      ofSome("clip(a, low, high)", 3, 3, (*builder).clip),
	"heaviside": ofSome("heaviside(a) or heaviside(a, at_zero)", 1, 2, (*builder).heaviside),
	"conj":      byEntry("conj", func(x expr) expr { return x }, entry.conj),
	"abs":       toReal("abs", entry.abs),
	"angle":     toReal("angle", entry.angle),
	"real":      toReal("real", func(z entry) expr { return z.re }),
	"imag":      toReal("imag", func(z entry) expr { return z.im }),
	"atan2":     ofTwo("atan2(y, x)", func(b *builder, y, x *value) *value { return b.combineReal("atan2", y, x, expr.Atan2) }),
	"mod":       ofTwo("mod(a, b)", func(b *builder, x, y *value) *value { return b.combineReal("mod", x, y, expr.Mod) }),
	"where":     ofSome("where(condition, a, b)", 3, 3, func(b *builder, a []*value) *value { return b.where(a[0], a[1], a[2]) }),
	"min":       ofSome("min(a), min(a, b) or min(A, axis=0)", 1, anyNumber, (*builder).min).named("_ _ axis"),
	"max":       ofSome("max(a), max(a, b) or max(A, axis=0)", 1, anyNumber, (*builder).max).named("_ _ axis"),

	"dot":       ofTwo("dot(a, b)", (*builder).dot),
	"vdot":      ofTwo("vdot(a, b)", (*builder).vdot),
	"cross":     ofTwo("cross(a, b)", (*builder).cross),
	"outer":     ofTwo("outer(a, b)", (*builder).outer),
	"norm":      ofSome("norm(a), norm(v, p) or norm(A, axis=1)", 1, 2, (*builder).normOf).named("_ ord axis"),
	"normalize": ofOne("normalize(a)", (*builder).normalize),
	"sum":       reduction("sum", func(b *builder, v, axis *value) *value { return b.along("sum", v, axis, adding) }),
	"mean":      reduction("mean", (*builder).mean),
	"prod":      reduction("prod", func(b *builder, v, axis *value) *value { return b.along("prod", v, axis, multiplying) }),
	"cumsum":    ofOne("cumsum(v)", (*builder).cumsum),
	"diff":      ofOne("diff(v)", (*builder).diff),
	"flip":      ofOne("flip(v)", (*builder).flip),
	"fftshift":  ofOne("fftshift(v)", func(b *builder, v *value) *value { return b.rollByHalf("fftshift", v, 1) }),
	"ifftshift": ofOne("ifftshift(v)", func(b *builder, v *value) *value { return b.rollByHalf("ifftshift", v, -1) }),
	"hat":       ofOne("hat(v)", (*builder).hat),
	"roll":      ofSome("roll(a, k) or roll(A, k, axis)", 2, 3, (*builder).roll).named("_ shift axis"),
	"fft":       ofOne("fft(a)", func(b *builder, v *value) *value { return b.fourier("fft", v) }),
	"ifft":      ofOne("ifft(a)", func(b *builder, v *value) *value { return b.fourier("ifft", v) }),
	"fftfreq":   ofSome("fftfreq(n, spacing)", 1, 2, (*builder).fftfreq).named("n d"),

	"trace":        ofOne("trace(A)", (*builder).trace),
	"det":          ofOne("det(A)", (*builder).det),
	"inv":          ofOne("inv(A)", (*builder).inv),
	"solve":        ofTwo("solve(A, b)", (*builder).solve),
	"diag":         ofSome("diag(a) or diag(a, k)", 1, 2, (*builder).diag).named("_ k"),
	"hadamard":     ofTwo("hadamard(A, B)", func(b *builder, x, y *value) *value { return b.combine("hadamard", x, y, entry.mul) }),
	"tril":         ofSome("tril(A) or tril(A, k)", 1, 2, func(b *builder, a []*value) *value { return b.triangle("tril", a) }).named("_ k"),
	"triu":         ofSome("triu(A) or triu(A, k)", 1, 2, func(b *builder, a []*value) *value { return b.triangle("triu", a) }).named("_ k"),
	"expm":         matrixFunction("expm", expm[float64], expm[complex128]),
	"logm":         matrixFunction("logm", logm[float64], logm[complex128]),
	"sqrtm":        matrixFunction("sqrtm", sqrtm[float64], sqrtm[complex128]),
	"eigvalsh":     ofOne("eigvalsh(A)", (*builder).eigvalsh),
	"kron":         ofTwo("kron(A, B)", (*builder).kron),
	"matmul":       ofTwo("matmul(A, B)", func(b *builder, x, y *value) *value { return b.binary(syntax.MatMul, x, y) }),
	"matrix_power": ofTwo("matrix_power(A, k)", (*builder).matrixPower),
	"orth":         ofOne("orth(A)", (*builder).orth),

	"zeros":        ofSome("zeros(n) or zeros(n, m)", 1, 2, func(b *builder, a []*value) *value { return b.filled(b.sizes("zeros", a), b.zero) }),
	"ones":         ofSome("ones(n) or ones(n, m)", 1, 2, func(b *builder, a []*value) *value { return b.filled(b.sizes("ones", a), b.one) }),
	"eye":          ofSome("eye(n) or eye(n, m)", 1, 2, (*builder).eye).named("_ M k"),
	"linspace":     ofSome("linspace(first, last, n)", 3, 3, (*builder).linspace).named("start stop num endpoint"),
	"logspace":     ofSome("logspace(first, last, n)", 3, 3, (*builder).logspace).named("start stop num endpoint"),
	"geomspace":    ofSome("geomspace(first, last, n)", 3, 3, (*builder).geomspace).named("start stop num endpoint"),
	"full":         ofTwo("full(n, a) or full([n, m], a)", (*builder).full),
	"zeros_like":   ofOne("zeros_like(a)", func(b *builder, v *value) *value { return b.like(v, b.zero) }),
	"ones_like":    ofOne("ones_like(a)", func(b *builder, v *value) *value { return b.like(v, b.one) }),
	"arange":       ofSome("arange(n) or arange(start, stop, step)", 1, 3, (*builder).arange),
	"hstack":       ofSome("hstack(a, b, …)", 1, anyNumber, (*builder).hstack),
	"vstack":       ofSome("vstack(a, b, …)", 1, anyNumber, (*builder).vstack),
	"column_stack": ofSome("column_stack(a, b, …)", 1, anyNumber, (*builder).columnStack),
	"randn":        ofSome("randn(seed, n) or randn(seed, n, m)", 2, 3, (*builder).randn),

	"len":     ofOne("len(a)", (*builder).length),
	"size":    ofOne("size(v)", (*builder).size),
	"numel":   ofOne("numel(a)", (*builder).numel),
	"shape":   ofOne("shape(a)", (*builder).shape),
	"flatten": ofOne("flatten(A)", (*builder).flatten),
	"reshape": ofSome("a.reshape(n, m)", 2, 3, (*builder).reshape),

	// The walker builds these and per_site, whose arguments are not ordinary values.
	"block":       ofSome("block([[A, B], [C, D]])", 1, 1, nil),
	"concatenate": ofSome("concatenate([a, b]) or concatenate([A, B], axis)", 1, 2, nil).named("_ axis"),
	"load":        ofSome("load('file')", 1, 1, nil).named("_ delimiter"), // the table shows its own

	"interp": ofSome("interp(x, xs, ys)", 3, 3, func(b *builder, a []*value) *value { return b.interp(a[0], a[1], a[2]) }),

	"shift":      ofSome("shift(a, k, axis)", 2, 3, (*builder).shift).named("_ k axis").gridded(),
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

// substitutes say how to write functions that people bring from elsewhere.
var substitutes = map[string]string{
	"circshift": "roll(a, k)", "mldivide": "solve(A, b)", "interp1": "interp(x, xs, ys)", "sinc": "where(x == 0, 1, sin(pi * x) / (pi * x))",
	"eig": "eigvalsh(A), for a symmetric or Hermitian A", "eigh": "eigvalsh(A) for the eigenvalues", "eigvals": "eigvalsh(A), for a symmetric or Hermitian A",
	"skew": "hat(v)", "rand": "randn(seed, n)", "if": "where(condition, a, b)", "step": "heaviside(a)", "sgn": "sign(a)",
	"length": "len(v), or shape(A)[1] for the columns", "commutator": "A @ B - B @ A", "fix": "sign(a) * floor(abs(a))", "int": "floor(a)",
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
