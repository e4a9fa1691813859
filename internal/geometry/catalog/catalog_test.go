package catalog

import (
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
		if built == 0 || Meant(kind.Name) != kind.Name || Named(kind.Name).Name != kind.Name {
			t.Errorf("%s cannot be found or built", kind.Name)
		}
	}
}

func TestTextbookNamesLeadToTheirSpaces(t *testing.T) {
	for text, want := range map[string]string{"SO(3)": "so", "unit sphere": "sphere", "S^2": "sphere", "upper half plane": "half-space", "torus": "", "3": ""} {
		if got := Meant(text); got != want {
			t.Errorf("Meant(%q) = %q, want %q", text, got, want)
		}
	}
}
