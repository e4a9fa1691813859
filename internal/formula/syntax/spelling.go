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
	{"+", Add}, {"-", Sub}, {"**", Pow}, {"*", Mul}, {"/", Div}, {"^", Pow}, {"@", MatMul},
	{".*", EntryMul}, {"./", EntryDiv}, {".^", EntryPow},
	{"<=", LessEq}, {"<", Less}, {">=", GreaterEq}, {">", Greater}, {"==", Equal}, {"!=", NotEqual}, {"~=", NotEqual},
	{"−", Sub}, {"–", Sub}, {"‐", Sub}, {"‑", Sub}, {"∗", Mul}, {"÷", Div}, {"∕", Div},
	{"×", Cross}, {"⨯", Cross}, {"·", Dot}, {"⋅", Dot}, {"∙", Dot}, {"≤", LessEq}, {"≥", GreaterEq}, {"≠", NotEqual},
}

var wordOperators = map[string]Op{"and": And, "or": Or, "not": Not}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"

func lowered(r rune) rune { return rune("0123456789+-"[slices.Index([]rune(superscripts), r)]) }

// modules are the prefixes that are dropped from a name, and submodules may follow them.
var (
	modules    = []string{"np", "numpy", "math", "cmath", "scipy"}
	submodules = []string{"linalg", "fft"}
)

// moduleConstants are numbers after a prefix, whatever the problem defines.
var moduleConstants = map[string]float64{"pi": math.Pi, "e": math.E, "inf": math.Inf(1)}

var functionAliases = map[string]string{
	"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2",
	"arcsinh": "asinh", "arccosh": "acosh", "arctanh": "atanh", "arsinh": "asinh", "arcosh": "acosh", "artanh": "atanh",
	"ln": "log", "fabs": "abs", "absolute": "abs", "conjugate": "conj", "minimum": "min", "maximum": "max",
	"identity": "eye", "loadtxt": "load",
}

// newCall builds a call under the function's usual name.
func newCall(offset int, name string, args []Node) Node {
	if usual, ok := functionAliases[name]; ok {
		name = usual
	}
	if len(args) == 1 {
		switch name {
		case "array", "asarray":
			return args[0]
		case "transpose":
			return &Transpose{Offset: offset, X: args[0]}
		}
	}
	return &Call{Offset: offset, Name: name, Args: args}
}

// takesTuple reports whether NumPy wants the function's arguments in a second pair of brackets: zeros((2, 3)).
func takesTuple(name string) bool {
	return slices.Contains([]string{"zeros", "ones", "hstack", "vstack"}, name)
}

// takesKeyword reports whether the argument at position may be written keyword=value.
func takesKeyword(function, keyword string, position int) bool {
	switch function {
	case "roll", "shift":
		return keyword == "axis" && position == 2
	case "linspace":
		return keyword == "num" && position == 2
	}
	return false
}

// brief shortens text for a message.
func brief(text string) string {
	const most = 40
	if len(text) > most {
		return strings.ToValidUTF8(text[:most], "") + "…"
	}
	return text
}
