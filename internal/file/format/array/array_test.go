package array

import (
	"math"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestCountKeepsToTheLimit(t *testing.T) {
	for _, c := range []struct {
		shape []int
		want  int
		fits  bool
	}{
		{nil, 1, true}, {[]int{2, 0, 3}, 0, true}, {[]int{2, MaxEntries / 2}, MaxEntries, true},
		{[]int{2, MaxEntries/2 + 1}, 0, false}, {[]int{4, math.MaxInt/2 + 1}, 0, false},
	} {
		if got, err := Count(c.shape); got != c.want || (err == nil) != c.fits {
			t.Errorf("%v: %d, %v", c.shape, got, err)
		}
	}
}

func TestAnErrorNamesItsPlace(t *testing.T) {
	for want, e := range map[string]Error{"a.csv:3: ": {Path: "a.csv", Line: 3}, "a.csv: ": {Path: "a.csv"}, "line 3: ": {Line: 3}, "": {}} {
		if e.Message, e.Remedy = "it is bad", "Mend it."; e.Error() != want+"it is bad. Mend it." {
			t.Error(e.Error())
		}
	}
}

func TestQuoteIsShortAndPrintable(t *testing.T) {
	got := Quote("\x1b" + strings.Repeat("é", 100))
	if want := `"\x1b` + strings.Repeat("é", 23) + `…"`; got != want || !utf8.ValidString(got) {
		t.Errorf("got %s", got)
	}
}
