package syntax

import (
	"math"
	"slices"
	"strings"
)

// symbols lists every spelling of an operator, each before those that it starts with.
var symbols = []struct {
	text string
	op   Op
}{
	{"+", Add}, {"-", Sub}, {"**", Pow}, {"*", Mul}, {"//", FloorDiv}, {"/", Div}, {"%", Mod}, {"^", Pow}, {"@", MatMul},
	{".*", EntryMul}, {"./", EntryDiv}, {".^", EntryPow},
	{"<=", LessEq}, {"<", Less}, {">=", GreaterEq}, {">", Greater}, {"==", Equal}, {"!=", NotEqual}, {"~=", NotEqual},
	{"&&", And}, {"&", And}, {"||", Or}, {"|", Or}, {"~", Invert},
	{"−", Sub}, {"–", Sub}, {"‐", Sub}, {"‑", Sub}, {"∗", Mul}, {"÷", Div}, {"∕", Div},
	{"×", Cross}, {"⨯", Cross}, {"·", Dot}, {"⋅", Dot}, {"∙", Dot}, {"≤", LessEq}, {"≥", GreaterEq}, {"≠", NotEqual},
}

var wordOperators = map[string]Op{"and": And, "or": Or, "not": Not}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"

func lowered(r rune) rune { return rune("0123456789+-"[slices.Index([]rune(superscripts), r)]) }

// modules are the prefixes that are dropped from a name, and submodules may follow them.
var (
	modules    = []string{"np", "numpy", "math", "cmath", "scipy", "sp", "linalg", "la", "LA"}
	submodules = []string{"linalg", "fft", "special", "random"}
	// attributes are the functions that may follow a dot without brackets.
	attributes = []string{"real", "imag", "size", "shape"}
)

// moduleConstants are numbers after a prefix, whatever the problem defines.
var moduleConstants = map[string]float64{"pi": math.Pi, "e": math.E, "inf": math.Inf(1), "nan": math.NaN()}

var functionAliases = map[string]string{
	"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2",
	"arcsinh": "asinh", "arccosh": "acosh", "arctanh": "atanh", "arsinh": "asinh", "arcosh": "acosh", "artanh": "atanh",
	"ln": "log", "fabs": "abs", "absolute": "abs", "conjugate": "conj", "minimum": "min", "maximum": "max",
	"identity": "eye", "loadtxt": "load", "readmatrix": "load", "pow": "power", "multiply": "hadamard", "tr": "trace",
	"radians": "deg2rad", "degrees": "rad2deg", "ravel": "flatten", "rint": "round", "remainder": "mod",
	"float": "real", "float64": "real", "double": "real",
}

// moduleFunctions are those that have another meaning, or another name, in one module.
var moduleFunctions = map[string]string{"math.remainder": "math.remainder", "cmath.phase": "angle"}

// partlyReal are the functions of cmath whose values are complex for some real numbers.
var partlyReal = []string{"sqrt", "log", "log10", "asin", "acos", "acosh", "atanh"}

// usual gives a call the function's usual name, or turns it into the node that it stands for.
func usual(call *Call) Node {
	if name, ok := functionAliases[call.Name]; ok {
		call.Name, call.NumPy = name, false
	}
	if len(call.Args) == 1 && call.Keywords == nil {
		switch call.Name {
		case "array", "asarray", "copy":
			return call.Args[0]
		case "complex", "complex128":
			return join(call.Offset, Add, call.Args[0], &Number{Offset: call.Offset, Imaginary: true})
		case "int64":
			if n, ok := call.Args[0].(*Number); ok && n.Value == math.Floor(n.Value) {
				return n
			}
		case "transpose":
			return &Transpose{Offset: call.Offset, X: call.Args[0]}
		}
	}
	return call
}

// takesTuple reports whether NumPy lets the function have a list in round brackets: zeros((2, 3)).
func takesTuple(name string) bool {
	return slices.Contains([]string{"array", "zeros", "ones", "full", "reshape", "hstack", "vstack", "column_stack", "concatenate"}, name)
}

// brief shortens text for a message.
func brief(text string) string {
	const most = 40
	if len(text) > most {
		return strings.ToValidUTF8(text[:most], "") + "…"
	}
	return text
}
