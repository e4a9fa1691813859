package spec

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/file/source"
)

// parseEvent reads the problem decay with one event, whose first key is on line 16.
func parseEvent(keys string, settings ...string) (*File, error) {
	return Parse("f", []byte(decay+"[event.e]\n"+keys), settings)
}

func TestEventKeys(t *testing.T) {
	text := func(v *Value) string {
		if v == nil {
			return "-"
		}
		return v.Text + strings.Repeat("*", len(v.Items))
	}
	for _, c := range []struct {
		keys     string
		settings []string
		// want has when, every, at, the counter, stop, its formula and record.
		want string
	}{
		{"when = 'x'", nil, "x - - - false - true"},
		{"when = 'x'\nstop = 'TRUE'", nil, "x - - - true - true"},
		{"when = 'x'\nstop = '1'", nil, "x - - - true - true"},
		{"when = 'x'\nstop = 0", nil, "x - - - false - true"},
		{"every = 0.1\ncounter = 'k'\nstop = 'k > 2'\nrecord = false", nil, "- 0.1 - k false k > 2 false"},
		{"at = [1, 2]\ncounter = 'k'", []string{"output.save=k"}, "- - ** k false - true"},
		{"when = 'x'", []string{"event.e.when=", "event.e.at=[1, 2, 3]", "event.e.counter=n", "event.e.stop=x < 0", "event.e.record=false"}, "- - *** n false x < 0 false"},
		{"when = 'x'", []string{"event.e.every=a / 2", "event.e.when="}, "- a / 2 - - false - true"},
	} {
		f, err := parseEvent(c.keys, c.settings...)
		if err != nil {
			t.Errorf("%q: %v", c.keys, err)
			continue
		}
		e := f.Events[0]
		if got := strings.TrimSpace(fmt.Sprintln(text(e.When), text(e.Every), text(e.Times), text(e.Counter), e.Stop, text(e.StopIf), e.Record)); got != c.want {
			t.Errorf("%q with %q: got %s, want %s", c.keys, c.settings, got, c.want)
		}
	}
}

func TestEventMistakes(t *testing.T) {
	for _, c := range []struct {
		keys string
		line int
		says string
	}{
		{"stop = true", 15, "no when, every, at or hazard"},
		{"when = 'x'\nevery = 1", 17, "both when and every"},
		{"at = [1]\ndirection = 'any'", 17, "direction belongs to when"},
		{"times = [1]", 16, "Did you mean at?"},
		{"every = 1\nstop = 3", 17, "third occurrence"},
		{"every = 1\nrecord = 'x'", 17, "true or false"},
		{"every = 1\ncounter = true", 17, "counter is a name"},
		{"every = 1\ncounter = 'k + 1'", 17, "cannot be a name"},
		{"every = 1\ncounter = 't'", 17, "the time"},
		{"every = 1\ncounter = 'x'", 17, "taken"},
		{"every = 1\ncounter = 'a'", 17, "taken"},
		{"every = 1\ncounter = 'k'\n[sweep]\nk = [1]", 17, "taken"},
		{"every = 1\ncounter = 'k'\n[event.f]\nevery = 2\ncounter = 'k'", 20, "taken"},
	} {
		_, err := parseEvent(c.keys)
		if mistake, ok := errors.AsType[*source.Error](err); !ok || mistake.Line != c.line || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%q: got %v, want %q on line %d", c.keys, err, c.says, c.line)
		}
	}
}
