package source

import (
	"strings"
	"testing"
)

func TestMistakeMarksItsColumn(t *testing.T) {
	long := strings.Repeat("1+", 500)
	for _, c := range []struct{ content, want string }{
		{"a = 1\nb = ?\nc = 3", "f:2:5: what\n    b = ?\n        ^\nRemedy."},
		{"\tα = \"減?\"", "f:1:8: what\n     α = \"減?\"\n            ^\nRemedy."},
		{"\x1b[2J?", "f:1:5: what\n     [2J?\n        ^\nRemedy."},
		{long + "?" + long, "f:1:1001: what\n    …" + long[:80] + "?" + long[:79] + "…\n" + strings.Repeat(" ", 85) + "^\nRemedy."},
		{"", "f:1:1: what\nRemedy."},
	} {
		at := Pos{&Text{Name: "f", Content: c.content}, strings.Index(c.content, "?")}
		if got := at.Mistake("what", "Remedy.").Error(); got != c.want {
			t.Errorf("got\n%s\nwant\n%s", got, c.want)
		}
	}
}
