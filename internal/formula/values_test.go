package formula

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/formula/flow"
)

// operands are the names in testdata/values.txt.
const operands = `x = 0.5 ;; k = 2 ;; v = [0.3, -0.5, 0.8] ;; w = [1.5, -2, 0.25, 3, -0.75, 2, 4, -1, 0.5, 6, -3] ;;
	A = [[2, 1, 0], [0.5, 3, -1], [0, 1, 4]] ;; G = [[1, 2], [-0.5, 1.5]] ;; R = [[1, 2, 3, 4], [5, 6, 7, 8.5], [-1, 0, 2, -3]] ;;
	z = [1 + 2j, -0.3 - 0.5j, -3 + 0.25j] ;; S = [[2, 1j], [-1j, 3]]`

type knownValue struct {
	formula string
	Value
}

func knownValues() []knownValue {
	var known []knownValue
	for line := range strings.Lines(string(must(os.ReadFile("testdata/values.txt")))) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		columns := strings.Split(line, "|")
		k := knownValue{formula: strings.TrimSpace(columns[0])}
		for field := range strings.FieldsSeq(columns[1]) {
			if k.Complex = field == "c"; !k.Complex {
				k.Dims = append(k.Dims, must(strconv.Atoi(field)))
			}
		}
		for field := range strings.FieldsSeq(columns[2]) {
			k.Data = append(k.Data, must(strconv.ParseFloat(field, 64)))
		}
		known = append(known, k)
	}
	return known
}

// eachKnown compares every known value with what evaluate gives.
func eachKnown(t *testing.T, s *Scope, evaluate func(e *Expr) []float64) {
	for _, k := range knownValues() {
		e := parsed(k.formula)
		shape, err := s.Shape(e)
		if err != nil || !slices.Equal(shape.Dims, k.Dims) || shape.Complex != k.Complex {
			t.Errorf("%s: got %v and error %v, want %v", k.formula, shape, err, k.Shape)
			continue
		}
		assertClose(t, k.formula, evaluate(e), k.Data, 1e-13)
	}
}

func TestValues(t *testing.T) {
	for name, l := range map[string]flow.Limits{"small": flow.DefaultLimits, "long": longLimits} {
		t.Run(name+" constants", func(t *testing.T) {
			s := must(sketch{define: operands, limits: l}.scope())
			eachKnown(t, s, func(e *Expr) []float64 { return must(s.Constant(e, "it")).Data })
		})
		t.Run(name+" states", func(t *testing.T) {
			s := must(sketch{states: operands, limits: l}.scope())
			y := startOf(s)
			eachKnown(t, s, func(e *Expr) []float64 { return runOnce(s, must(s.Compile(e)), 0, y, nil) })
		})
		t.Run(name+" parameters, hoisted", func(t *testing.T) {
			states := must(sketch{states: operands}.scope())
			k := sketch{limits: l}
			for i, operand := range strings.Split(operands, ";;") {
				k.parameters, k.shapes = append(k.parameters, strings.Fields(operand)[0]), append(k.shapes, states.Slots[i].Shape)
			}
			s, member := must(k.scope()), startOf(states)
			eachKnown(t, s, func(e *Expr) []float64 {
				return runOnce(s, must(compile(s, []*Expr{e}, s.Check, true)), 0, nil, member)
			})
		})
	}
}

// amongOthers spreads a state over n lanes. All but the given one get other numbers.
func amongOthers(y []float64, l, n int) []float64 {
	spread := make([]float64, len(y)*n)
	for i := range spread {
		spread[i] = y[i/n] + 0.125*float64(i%n-l)
	}
	return spread
}

func TestValuesInOneOfManyLanes(t *testing.T) {
	const width, l, untouched = 11, 9, 12345.0
	s := must(sketch{states: operands}.scope())
	start := startOf(s)
	y := amongOthers(start, l, width)
	eachKnown(t, s, func(e *Expr) []float64 {
		p := must(s.Compile(e))
		dst := filled(p.Size*width, untouched)
		s.NewMachine(width, 1).Bind(p)(dst, make([]float64, width), y, 1, width-1)
		assertClose(t, "the first lane", lane(dst, 0, width), filled(p.Size, untouched), 0)
		assertClose(t, "the last lane", lane(dst, width-1, width), filled(p.Size, untouched), 0)
		assertClose(t, "a lane against a single run", lane(dst, l, width), runOnce(s, p, 0, start, nil), 0)
		return lane(dst, l, width)
	})
}

func TestValuesAtOneOfManySites(t *testing.T) {
	const sites, site = 10, 7
	start := startOf(must(sketch{states: operands}.scope()))
	for _, l := range []flow.Limits{flow.DefaultLimits, longLimits} {
		s := must(sketch{states: strings.ReplaceAll(operands, " =", "@ ="), grid: []int{5, 2}, limits: l}.scope())
		y := amongOthers(start, site, sites)
		eachKnown(t, s, func(e *Expr) []float64 {
			p := must(s.Compile(e))
			dst := runOnce(s, p, 0, y, nil)
			if p.Slots[0].Gridded {
				return lane(dst, site, sites)
			}
			return dst
		})
	}
}
