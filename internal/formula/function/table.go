package function

import (
	"maps"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/formula/syntax"
)

// table lists every function that formulas can call. The formulas in it are rules for derivatives, as rule.go explains.
var table = map[string]Function{
	"sin":            byEntry("sin", expr.Sin, entry.Sin).slope("cos(a)"),
	"cos":            byEntry("cos", expr.Cos, entry.Cos).slope("-sin(a)"),
	"tan":            byEntry("tan", expr.Tan, entry.Tan).slope("1 + f .* f"),
	"asin":           byEntry("asin", expr.Asin, entry.Asin).slope("1 ./ (sqrt(1 - a) .* sqrt(1 + a))"),
	"acos":           byEntry("acos", expr.Acos, entry.Acos).slope("-1 ./ (sqrt(1 - a) .* sqrt(1 + a))"),
	"atan":           byEntry("atan", expr.Atan, entry.Atan).slope("1 ./ (1 + a .* a)"),
	"sinh":           byEntry("sinh", expr.Sinh, entry.Sinh).slope("cosh(a)"),
	"cosh":           byEntry("cosh", expr.Cosh, entry.Cosh).slope("sinh(a)"),
	"tanh":           byEntry("tanh", expr.Tanh, entry.Tanh).slope("square(sech(a))"),
	"sech":           byEntry("sech", scalar.Sech, entry.Sech).slope("-f .* tanh(a)"),
	"asinh":          byEntry("asinh", expr.Asinh, entry.Asinh).slope("sech(f)"),
	"acosh":          byEntry("acosh", expr.Acosh, entry.Acosh).slope("1 ./ (sqrt(a - 1) .* sqrt(a + 1))"),
	"atanh":          byEntry("atanh", expr.Atanh, entry.Atanh).slope("1 ./ ((1 - a) .* (1 + a))"),
	"exp":            byEntry("exp", expr.Exp, entry.Exp).slope("f"),
	"log":            byEntry("log", expr.Log, entry.Log).slope("1 ./ a"),
	"sqrt":           byEntry("sqrt", expr.Sqrt, entry.Sqrt).slope("0.5 ./ f"),
	"sign":           byEntry("sign", expr.Sign, entry.Sign).withRule(asSign),
	"floor":          byEntry("floor", expr.Floor, nil).stepwise(),
	"ceil":           byEntry("ceil", func(x expr) expr { return x.Neg().Floor().Neg() }, nil).stepwise(),
	"round":          byEntry("round", scalar.Round, nil).stepwise(),
	"cbrt":           byEntry("cbrt", expr.Cbrt, nil).slope("1 ./ (3 * f .* f)"),
	"expm1":          byEntry("expm1", expr.Expm1, nil).slope("exp(a)"),
	"log1p":          byEntry("log1p", expr.Log1p, nil).slope("1 ./ (1 + a)"),
	"log2":           logarithm("log2", expr.Log2, math.Ln2).slope("1 ./ (log(2) * a)"),
	"log10":          logarithm("log10", expr.Log10, math.Ln10).slope("1 ./ (log(10) * a)"),
	"cot":            reciprocal("cot", expr.Tan, entry.Tan).slope("-square(csc(a))"),
	"sec":            reciprocal("sec", expr.Cos, entry.Cos).slope("f .* tan(a)"),
	"csc":            reciprocal("csc", expr.Sin, entry.Sin).slope("-f .* cot(a)"),
	"coth":           reciprocal("coth", expr.Tanh, entry.Tanh).slope("-square(csch(a))"),
	"csch":           reciprocal("csch", expr.Sinh, entry.Sinh).slope("-f .* coth(a)"),
	"erf":            byRoutine("erf", math.Erf).slope("2 / sqrt(pi) * exp(-a .* a)"),
	"erfc":           byRoutine("erfc", math.Erfc).slope("-2 / sqrt(pi) * exp(-a .* a)"),
	"deg2rad":        byEntry("deg2rad", func(x expr) expr { return x.Scale(math.Pi / 180) }, nil).slope("pi / 180"),
	"rad2deg":        byEntry("rad2deg", func(x expr) expr { return x.Scale(180 / math.Pi) }, nil).slope("180 / pi"),
	"square":         ofOne("square(a)", func(g *Context, v *node) *node { return product(g, v, v) }),
	"power":          operator("power(a, b)", syntax.EntryPow),
	"hypot":          byRealPair("hypot(a, b)", scalar.Hypot).slope("where(f, a ./ f, 0)", "where(f, b ./ f, 0)"),
	"math.remainder": byRealPair("math.remainder(a, b)", scalar.Remainder).slope("1", "round((f - a) ./ b)"),
	"clip":           ofSome("clip(a, low, high)", 3, 3, clip),
	"heaviside":      ofSome("heaviside(a) or heaviside(a, at_zero)", 1, 2, heaviside),
	"conj":           byEntry("conj", func(x expr) expr { return x }, entry.Conj).withRule(asConjugate),
	"abs":            ofOne("abs(a)", absolute),
	"angle":          toReal("angle", entry.Angle).slope("where(abs(a), -1j ./ a, 0)"),
	"real":           ofOne("real(a)", realPart),
	"imag":           toReal("imag", func(z entry) expr { return z.Im }).slope("-1j"),
	"atan2":          byRealPair("atan2(y, x)", expr.Atan2).slope("b ./ hypot(a, b) ./ hypot(a, b)", "-a ./ hypot(a, b) ./ hypot(a, b)"),
	"mod":            byRealPair("mod(a, b)", expr.Mod).slope(operatorSlopes[syntax.Mod]...),
	"where":          ofSome("where(condition, a, b)", 3, 3, where),
	"min":            extremum("min", expr.Min, "where(a <= b, a, b)"),
	"max":            extremum("max", expr.Max, "where(a >= b, a, b)"),

	"dot":       ofTwo("dot(a, b)", dot),
	"vdot":      ofTwo("vdot(a, b)", vdot),
	"cross":     ofTwo("cross(a, b)", cross),
	"outer":     ofTwo("outer(a, b)", outerOrSparse),
	"norm":      ofSyntax("norm(a), norm(v, p) or norm(A, axis=1)", 1, 2, normOf).named("_ ord axis"),
	"normalize": ofOne("normalize(a)", normalize),
	"sum":       reduction("sum", adding).overTerms(inPairs(syntax.Add)),
	"mean":      ofSome("mean(a) or mean(A, axis=0)", 1, 1, mean).named("_ axis").overTerms(meanOfTerms),
	"prod":      reduction("prod", multiplying).overTerms(inPairs(syntax.EntryMul)),
	"cumsum":    ofOne("cumsum(v)", cumsum).linear("cumsum(d)", "flip(cumsum(flip(d)))"),
	"diff":      ofOne("diff(v)", differences),
	"flip":      ofOne("flip(v)", flip),
	"fftshift":  rollByHalf("fftshift", 1),
	"ifftshift": rollByHalf("ifftshift", -1),
	"hat":       ofOne("hat(v)", hat),
	"roll":      ofSome("roll(a, k) or roll(A, k, axis)", 2, 3, roll).named("_ shift axis"),
	"fft":       fourier("fft", false),
	"ifft":      fourier("ifft", true),
	"fft2":      fourier2("fft2", false),
	"ifft2":     fourier2("ifft2", true),
	"fftfreq":   ofSome("fftfreq(n, spacing)", 1, 2, fftfreq).named("n d").slope("-f / a"),

	"trace":        ofOne("trace(A)", trace),
	"det":          ofOne("det(A)", det),
	"inv":          ofOne("inv(A)", inv),
	"solve":        ofTwo("solve(A, b)", solve),
	"diag":         ofSome("diag(a) or diag(a, k)", 1, 2, diag).named("_ k"),
	"hadamard":     ofTwo("hadamard(A, B)", func(g *Context, x, y *node) *node { return combine(g, "hadamard", x, y, entry.Mul) }).withRule(asProduct),
	"tril":         triangle("tril", 0, lower.Zeros),
	"triu":         triangle("triu", lower.Zeros, 0),
	"expm":         matrixFunction("expm", expm[float64], expm[complex128]),
	"logm":         matrixFunction("logm", logm[float64], logm[complex128]),
	"sqrtm":        matrixFunction("sqrtm", sqrtm[float64], sqrtm[complex128]),
	"eigvalsh":     ofOne("eigvalsh(A)", eigvalsh),
	"kron":         ofSyntax("kron(A, B, …)", 1, anyNumber, kron).overTerms(kronAll),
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
	"zeros_like":   filledLike("zeros_like", 0),
	"ones_like":    filledLike("ones_like", 1),
	"arange":       ofSome("arange(n) or arange(start, stop, step)", 1, 3, arange),
	"hstack":       stacking("hstack", hstack),
	"vstack":       stacking("vstack", vstack),
	"column_stack": stacking("column_stack", columnStack),
	"randn":        randomArray("randn", normal).stepwise(),
	"rand":         randomArray("rand", uniform).stepwise(),

	"len":     ofArray("len(a)", length),
	"size":    ofOne("size(v)", size),
	"numel":   ofArray("numel(a)", numel),
	"shape":   ofArray("shape(a)", counts),
	"flatten": ofOne("flatten(A)", flatten),
	"reshape": ofSome("a.reshape(n, m)", 2, 3, reshape),

	"block":       ofSyntax("block([[A, B], [C, D]])", 1, 1, block),
	"concatenate": ofSyntax("concatenate([a, b]) or concatenate([A, B], axis)", 1, 2, concatenate).named("_ axis"),
	"load":        ofSyntax("load('file')", 1, 1, loadFile).named("_ delimiter"),
	"interp":      ofSyntax("interp(x, xs, ys) or interp(x, xs, ys, kind='cubic')", 3, 3, interp).named("_ _ _ kind"),

	"jacobian": ofSyntax("jacobian(f, x)", 2, 2, jacobian).derivative(),
	"grad":     ofSyntax("grad(E, x)", 2, 2, grad).derivative(),

	"shift":      ofSome("shift(a, k, axis)", 2, 3, shift).named("_ k axis").gridded(),
	"laplacian":  ofTwo("laplacian(a, spacing)", laplacian).gridded(),
	"sum_sites":  ofOne("sum_sites(a)", sumSites).gridded(),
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
