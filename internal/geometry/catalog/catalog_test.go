package catalog

import (
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/space"
)

func TestEveryRowAgreesWithItsSpaces(t *testing.T) {
	for _, kind := range Kinds {
		built := 0
		for i := range 5 * 5 * 2 {
			rows, columns, floats := i%5, i/5%5, 1+i/25
			construct := []func(int, int) space.Space{kind.Real, kind.Complex}[floats-1]
			if construct == nil || !kind.Form.Fits(rows, columns, floats == 2) {
				continue
			}
			built++
			s := construct(rows, columns)
			traits, unitKey := geometry.Of(s), ""
			if traits.Extent != nil {
				unitKey = "scale"
			} else if traits.HasUnit {
				unitKey = "radius"
			}
			isGroup := space.Validate(space.Involution(s, func(dst, x []float64) { copy(dst, x) })) == nil
			if s.Size() != rows*columns*floats || unitKey != kind.UnitKey || traits.Flat != kind.Flat || isGroup != kind.Group {
				t.Errorf("the row %s does not describe the %v, which it builds for %d×%d", kind.Name, s, rows, columns)
			}
		}
		if built == 0 || !strings.Contains(Advice(kind.Name+"(3)"), `"`+kind.Name+`"`) || Named(kind.Name).Name != kind.Name {
			t.Errorf("%s cannot be found or built", kind.Name)
		}
	}
}

func TestTextbookNamesLeadToTheirSpaces(t *testing.T) {
	for want, texts := range map[string][]string{
		`space = "so"`: {"SO(3)", "so3", "SO(12)"}, `space = "se"`: {"SE(3)", "se2", "SE_3"}, `space = "half-space"`: {"upper half plane"},
		`space = "sphere"`: {"unit sphere", "S^2", "unit vector"}, `space = "grassmann"`: {"Grassmann(5, 2)"},
		`space = "lorentz"`: {"SO(3, 1)", "O(1,3)", "so31"}, `space = "gl"`: {"SU(1, 1)", "su11", "SO(2,2)"},
		"extended poses": {"se23", "SE_2(3)", "SE2(3)", "se2_3", "SE(2, 3)"}, "": {"torus", "3", "complex hyperbolic"},
	} {
		for _, text := range texts {
			if got := Advice(text); !strings.Contains(got, want) || want == "" && got != "" {
				t.Errorf("the advice for %q is %q, want %q", text, got, want)
			}
		}
	}
}
