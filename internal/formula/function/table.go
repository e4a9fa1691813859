package function

import (
	"maps"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/numeric/fft"
)

// table lists every function that formulas can call.
var table = map[string]Function{
	"sin":            byEntry("sin", expr.Sin, entry.Sin),
	"cos":            byEntry("cos", expr.Cos, entry.Cos),
	"tan":            byEntry("tan", expr.Tan, entry.Tan),
	"asin":           byEntry("asin", expr.Asin, entry.Asin),
	"acos":           byEntry("acos", expr.Acos, entry.Acos),
	"atan":           byEntry("atan", expr.Atan, entry.Atan),
	"sinh":           byEntry("sinh", expr.Sinh, entry.Sinh),
	"cosh":           byEntry("cosh", expr.Cosh, entry.Cosh),
	"tanh":           byEntry("tanh", expr.Tanh, entry.Tanh),
	"sech":           byEntry("sech", scalar.Sech, entry.Sech),
	"asinh":          byEntry("asinh", expr.Asinh, entry.Asinh),
	"acosh":          byEntry("acosh", expr.Acosh, entry.Acosh),
	"atanh":          byEntry("atanh", expr.Atanh, entry.Atanh),
	"exp":            byEntry("exp", expr.Exp, entry.Exp),
	"log":            byEntry("log", expr.Log, entry.Log),
	"sqrt":           byEntry("sqrt", expr.Sqrt, entry.Sqrt),
	"sign":           byEntry("sign", expr.Sign, entry.Sign),
	"floor":          byEntry("floor", expr.Floor, nil),
	"ceil":           byEntry("ceil", func(x expr) expr { return x.Neg().Floor().Neg() }, nil),
	"round":          byEntry("round", scalar.Round, nil),
	"cbrt":           byEntry("cbrt", expr.Cbrt, nil),
	"expm1":          byEntry("expm1", expr.Expm1, nil),
	"log1p":          byEntry("log1p", expr.Log1p, nil),
	"log2":           logarithm("log2", expr.Log2, math.Ln2),
	"log10":          logarithm("log10", expr.Log10, math.Ln10),
	"cot":            reciprocal("cot", expr.Tan, entry.Tan),
	"sec":            reciprocal("sec", expr.Cos, entry.Cos),
	"csc":            reciprocal("csc", expr.Sin, entry.Sin),
	"coth":           reciprocal("coth", expr.Tanh, entry.Tanh),
	"csch":           reciprocal("csch", expr.Sinh, entry.Sinh),
	"erf":            byRoutine("erf", math.Erf),
	"erfc":           byRoutine("erfc", math.Erfc),
	"deg2rad":        byEntry("deg2rad", func(x expr) expr { return x.Scale(math.Pi / 180) }, nil),
	"rad2deg":        byEntry("rad2deg", func(x expr) expr { return x.Scale(180 / math.Pi) }, nil),
	"square":         ofOne("square(a)", func(g *Context, v *node) *node { return product(g, v, v) }),
	"power":          operator("power(a, b)", syntax.EntryPow),
	"hypot":          byRealPair("hypot(a, b)", scalar.Hypot),
	"math.remainder": byRealPair("math.remainder(a, b)", scalar.Remainder),
	"clip":           ofSome("clip(a, low, high)", 3, 3, clip),
	"heaviside":      ofSome("heaviside(a) or heaviside(a, at_zero)", 1, 2, heaviside),
	"conj":           byEntry("conj", func(x expr) expr { return x }, entry.Conj),
	"abs":            toReal("abs", entry.Abs),
	"angle":          toReal("angle", entry.Angle),
	"real":           toReal("real", func(z entry) expr { return z.Re }),
	"imag":           toReal("imag", func(z entry) expr { return z.Im }),
	"atan2":          byRealPair("atan2(y, x)", expr.Atan2),
	"mod":            byRealPair("mod(a, b)", expr.Mod),
	"where":          ofSome("where(condition, a, b)", 3, 3, where),
	"min":            extremum("min", expr.Min),
	"max":            extremum("max", expr.Max),

	"dot":       ofTwo("dot(a, b)", dot),
	"vdot":      ofTwo("vdot(a, b)", vdot),
	"cross":     ofTwo("cross(a, b)", cross),
	"outer":     ofTwo("outer(a, b)", outer),
	"norm":      ofSyntax("norm(a), norm(v, p) or norm(A, axis=1)", 1, 2, normOf).named("_ ord axis"),
	"normalize": ofOne("normalize(a)", normalize),
	"sum":       reduction("sum", adding),
	"mean":      ofSome("mean(a) or mean(A, axis=0)", 1, 1, mean).named("_ axis"),
	"prod":      reduction("prod", multiplying),
	"cumsum":    ofOne("cumsum(v)", cumsum),
	"diff":      ofOne("diff(v)", diff),
	"flip":      ofOne("flip(v)", flip),
	"fftshift":  rollByHalf("fftshift", 1),
	"ifftshift": rollByHalf("ifftshift", -1),
	"hat":       ofOne("hat(v)", hat),
	"roll":      ofSome("roll(a, k) or roll(A, k, axis)", 2, 3, roll).named("_ shift axis"),
	"fft":       fourier("fft", (*fft.Plan).Forward),
	"ifft":      fourier("ifft", (*fft.Plan).Inverse),
	"fftfreq":   ofSome("fftfreq(n, spacing)", 1, 2, fftfreq).named("n d"),

	"trace":        ofOne("trace(A)", trace),
	"det":          ofOne("det(A)", det),
	"inv":          ofOne("inv(A)", inv),
	"solve":        ofTwo("solve(A, b)", solve),
	"diag":         ofSome("diag(a) or diag(a, k)", 1, 2, diag).named("_ k"),
	"hadamard":     ofTwo("hadamard(A, B)", func(g *Context, x, y *node) *node { return combine(g, "hadamard", x, y, entry.Mul) }),
	"tril":         triangle("tril", 0, lower.Zeros),
	"triu":         triangle("triu", lower.Zeros, 0),
	"expm":         matrixFunction("expm", expm[float64], expm[complex128]),
	"logm":         matrixFunction("logm", logm[float64], logm[complex128]),
	"sqrtm":        matrixFunction("sqrtm", sqrtm[float64], sqrtm[complex128]),
	"eigvalsh":     ofOne("eigvalsh(A)", eigvalsh),
	"kron":         ofSyntax("kron(A, B)", 2, 2, kron),
	"matmul":       operator("matmul(A, B)", syntax.MatMul),
	"matrix_power": ofTwo("matrix_power(A, k)", matrixPower),
	"orth":         ofOne("orth(A)", orth),

	"zeros":        filled("zeros", 0),
	"ones":         filled("ones", 1),
	"eye":          ofSome("eye(n) or eye(n, m)", 1, 2, eye).named("_ M k"),
	"linspace":     ofSome("linspace(first, last, n)", 3, 3, linspace).named("start stop num endpoint"),
	"logspace":     ofSome("logspace(first, last, n)", 3, 3, logspace).named("start stop num endpoint"),
	"geomspace":    ofSome("geomspace(first, last, n)", 3, 3, geomspace).named("start stop num endpoint"),
	"full":         ofTwo("full(n, a) or full([n, m], a)", full),
	"zeros_like":   like("zeros_like", 0),
	"ones_like":    like("ones_like", 1),
	"arange":       ofSome("arange(n) or arange(start, stop, step)", 1, 3, arange),
	"hstack":       stacking("hstack", hstack),
	"vstack":       stacking("vstack", vstack),
	"column_stack": stacking("column_stack", columnStack),
	"randn":        randomArray("randn", normal),
	"rand":         randomArray("rand", uniform),

	"len":     ofOne("len(a)", length),
	"size":    ofOne("size(v)", size),
	"numel":   ofOne("numel(a)", numel),
	"shape":   ofOne("shape(a)", counts),
	"flatten": ofOne("flatten(A)", flatten),
	"reshape": ofSome("a.reshape(n, m)", 2, 3, reshape),

	"block":       ofSyntax("block([[A, B], [C, D]])", 1, 1, block),
	"concatenate": ofSyntax("concatenate([a, b]) or concatenate([A, B], axis)", 1, 2, concatenate).named("_ axis"),
	"load":        ofSyntax("load('file')", 1, 1, loadFile).named("_ delimiter"),
	"interp":      ofSyntax("interp(x, xs, ys) or interp(x, xs, ys, kind='cubic')", 3, 3, interp).named("_ _ _ kind"),

	"shift":      ofSome("shift(a, k, axis)", 2, 3, shift).named("_ k axis").gridded(),
	"laplacian":  ofTwo("laplacian(a, spacing)", laplacian).gridded(),
	"average":    ofOne("average(a)", average).gridded(),
	"demag":      ofTwo("demag(m, [dx, dy, dz])", strayField).gridded(),
	"sum_others": ofOne("sum_others(f)", sumOthers).gridded(),
	"other":      ofOne("other(a)", other).gridded(),
	"gather":     ofOne("gather(a)", gather).gridded(),
	"per_site":   ofSyntax("per_site(a)", 1, 1, perSite).gridded(),
}

// Named returns the function with a name, if there is one.
func Named(name string) (f Function, ok bool) {
	f, ok = table[name]
	return f, ok
}

// Names lists all functions, in order.
func Names() []string { return slices.Sorted(maps.Keys(table)) }
