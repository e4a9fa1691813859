package mtx

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/file/format/array"
)

// file puts the banner in front of a text whose lines end in semicolons.
func file(text string) string { return "%%MatrixMarket matrix " + strings.ReplaceAll(text, ";", "\n") }

var matrices = map[string][]float64{
	"coordinate real general;% a comment;;2 3 4;1 3 1.5D0;2 1 -2;  2 1 -1;1 1 0;": {0, 0, 1.5, -3, 0, 0},
	"coordinate integer general;1 2 0":                                            {0, 0},
	"COORDINATE Pattern symmetric;2 2 2;2 1;2 2":                                  {0, 1, 1, 1},
	"coordinate real symmetric;2 2 1;1 2 7":                                       {0, 7, 7, 0},
	"coordinate real skew-symmetric;2 2 1;2 1 5":                                  {0, -5, 5, 0},
	"coordinate complex hermitian;2 2 2;1 1 1 0;2 1 2 3":                          {1, 0, 2, -3, 2, 3, 0, 0},
	"coordinate complex symmetric;2 2 1;2 1 2 3":                                  {0, 0, 2, 3, 2, 3, 0, 0},
	"array real general;2 3;1;2;3;4;5;6":                                          {1, 3, 5, 2, 4, 6},
	"array real symmetric;3 3;1;2;3;4;5;6":                                        {1, 2, 3, 2, 4, 5, 3, 5, 6},
	"array real skew-symmetric;3 3;1;2;3":                                         {0, -1, -2, 1, 0, -3, 2, 3, 0},
}

func TestEveryForm(t *testing.T) {
	for text, want := range matrices {
		a, err := Read("\n" + file(text))
		if err != nil || (a.Places == nil) != strings.HasPrefix(text, "array") {
			t.Fatalf("%s gives %v, %v", text, a, err)
		}
		if a.Places != nil {
			a = a.Dense()
		}
		if !slices.Equal(a.Data, want) {
			t.Errorf("%s gives %v, not %v", text, a.Data, want)
		}
	}
}

func TestFaults(t *testing.T) {
	for text, says := range map[string]string{
		"coordinate real":                             "first line is not like",
		"coordinate quaternion general;1 1 0":         `"quaternion" in place of real`,
		"array pattern general;1 1":                   "needs the coordinate form",
		"coordinate real general;2 2":                 "has 2 numbers, not 3",
		"coordinate real general;0 2 0":               "empty",
		"coordinate real general;2 2 -1":              `"-1"`,
		"coordinate real general;9999999999 2 0":      "above the limit",
		"array real general;99999 99999":              "above the limit",
		"coordinate real general;2 2 99999999;1 1 1":  "too short",
		"coordinate real general;2 2 2;1 1 1.25":      "1 of its 2 entries",
		"coordinate real general;2 2 1;1 1 1;2 2 1":   "line 4: this Matrix Market file is damaged: it has more entries",
		"coordinate real general;2 2 1;0 1 1":         "counted from 1",
		"coordinate real general;2 2 1;1 1 1 2":       "2 numbers, not 1",
		"coordinate real general;2 2 1;1 1 1,5":       "not a number",
		"coordinate real symmetric;2 3 0":             "cannot be symmetric",
		"coordinate real symmetric;2 2 2;1 2 1;2 1 1": "write general",
		"coordinate real skew-symmetric;2 2 1;1 1 1":  "zeros on its diagonal",
	} {
		if _, err := Read(file(text)); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s gives %v, want an error with %q", text, err, says)
		}
	}
}

func FuzzRead(f *testing.F) {
	for text := range matrices {
		f.Add(file(text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := Read(text)
		if _, worded := errors.AsType[*array.Error](err); err != nil && !worded {
			t.Fatalf("%#v", err)
		}
		if err == nil && a.Places != nil && len(a.Data) > 0 && (int(slices.Max(a.Places.Row)) >= a.Shape[0] || int(slices.Max(a.Places.Column)) >= a.Shape[1]) {
			t.Fatalf("%v lies outside %v", a.Places, a.Shape)
		}
	})
}

func TestAnOddBannerIsNeverTakenForATable(t *testing.T) {
	whole := file("coordinate real general;2 2 1;1 2 5")
	for text, isRead := range map[string]bool{whole[1:]: true, "% a title\n" + whole: false} {
		if _, err := Read(text); !Detect(text) || (err == nil) != isRead {
			t.Errorf("%q: detected is %v, and the error is %v", text, Detect(text), err)
		}
	}
}
