package formula

import (
	"strings"
	"testing"
)

const listed = `X = [[0, 1], [1, 0]] ;; Z = [[1, 0], [0, -1]] ;; C = [X, Z, 2 * X] ;; D = [C, [3 * M for M in C]] ;; i = 3 ;; for = 5`

func TestGeneratorsEqualTheirTermsWrittenOut(t *testing.T) {
	s := must(sketch{define: listed, states: "y = [2, 3, 5]"}.scope())
	for generated, written := range map[string]string{
		"sum(y * k^2 for k in range(1, 4))":                           "14 * y",
		"prod(X + k for k in range(1, 3))":                            "(X + 1) .* (X + 2)",
		"mean(y[k] for k in range(3))":                                "10 / 3",
		"max(y * (k - 1) - k for k in range(3))":                      "y - 2",
		"min(y for k in range(1))":                                    "y",
		"[k -1 for k in range(6, 0, -2)]":                             "[5, 3, 1]",
		"[k for k in range(-1, 5, 4)]":                                "[-1, 3]",
		"[[j + 10 * k for j in range(3)] for k in range(2)]":          "[[0, 1, 2], [10, 11, 12]]",
		"[j + 10 * k for k in range(3) for j in range(k) if j != 1]":  "[10, 20]",
		"sum(i for i in range(i)) + i + for":                          "11",
		"sum(sum(t for t in range(t)) + t for t in range(2, 4))":      "9",
		"sum(M @ M for M in C)":                                       "6 * eye(2)",
		"sum([y[k] * C[k] for k in range(3)], axis=0)":                "12 * X + 3 * Z",
		"mean(C, axis=-3) + prod(C[::2], axis=0)":                     "3 * X + Z / 3",
		"sum(x * x for x in y)":                                       "38",
		"hstack([ones(k) * k for k in range(1, 3)])":                  "[1, 2, 2]",
		"vstack(y * k for k in range(2))":                             "[0 * y, y]",
		"block([[C[j + k] for j in range(2)] for k in range(2)])":     "[X Z; Z 2*X]",
		"kron(C[k] for k in range(3))":                                "kron(kron(X, Z), 2 * X)",
		"kron(y, [1, 2], y)":                                          "kron(y, kron([1, 2], y))",
		"grad(sum(y[k]^2 * k for k in range(3)), y)":                  "[0, 6, 20]",
		"hstack(len(C), D.shape, C[-1, 0, 1], C[1][1], D[1, 1, 0])":   "[3, 2, 3, 2, 2, 2, 0, -1, 3, 0]",
		"C[y[0]] + D[1][y[0] - 1]":                                    "2 * X + 3 * Z",
		"vstack(C[:, 0, 1], C[[2, 0, 1], 1, 0], C[1:][1][0, 1] * y)":  "[[1, 0, 2], [2, 1, 0], 2 * y]",
		"(arange(300)^2)[mod(7 * arange(200), 300) - 300]":            "mod(7 * arange(200), 300)^2",
		"outer(arange(50), arange(9))[mod(7 * arange(40), 50), 1::2]": "outer(mod(7 * arange(40), 50), [1, 3, 5, 7])",
	} {
		assertClose(t, generated, atStart(s, generated), atStart(s, written), 1e-15)
	}
}

func TestMistakesInGenerators(t *testing.T) {
	for marked, phrases := range map[string]string{
		"sum(k for k in ¶range(0))":             "is empty",
		"sum(k for k in ¶range(y[0]))":          "range depends on t or on a state",
		"sum(k for k in ¶range(2.5))":           "whole number",
		"sum(k for k in ¶range(1, 2, 0))":       "step of range is 0",
		"sum(k for k in ¶range())":              "1 to 3",
		"sum(k for k in ¶range(1e15))":          "limit",
		"sum(k for k in ¶3)":                    "range or an array",
		"sum(k for k in range(¶k))":             "unknown name k",
		"sum(k for k in range(2)) + ¶k":         "unknown name k",
		"sum(k for k in range(2) if k ¶< t)":    "condition of a loop",
		"¶sum(ones(k) for k in range(1, 3))":    "cannot combine",
		"¶sin(k for k in range(2))":             "takes no generator",
		"sum(k for k in range(2)¶, axis=0)":     "stand alone",
		"sum(k ¶for j, k in range(2))":          "one name",
		"¶kron([C[k] for k in range(2)])":       "square brackets",
		"¶sum(C)":                               "only along axis 0",
		"¶mean(C, axis=1)":                      "only along axis 0",
		"¶C + 1":                                "C[0]",
		"C¶[3]":                                 "out of range",
		"sum(y¶[k] for k in range(4))":          "out of range",
		"¶[ones(k) for k in range(1, 3)] @ y":   "same length",
		"sum(¶grad(y[0], k) for k in range(1))": "name that can vary",
	} {
		e, err := Parse(strings.Replace(marked, "¶", "", 1), 0)
		if err == nil {
			_, err = must(sketch{define: listed, states: "y = [2, 3, 5]"}.scope()).Compile(e)
		}
		if at := assertRefused(t, marked, err, phrases); at.Offset != strings.Index(marked, "¶") {
			t.Errorf("%s: the message points at %d", marked, at.Offset)
		}
	}
}
