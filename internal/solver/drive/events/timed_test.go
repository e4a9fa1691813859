package events_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// ramp has y[0] = t − from, and a second entry that only events change.
func ramp(from, to float64, events ...cartan.Event) cartan.Problem {
	return cartan.Problem{
		Space: space.Euclidean(2), Start: []float64{0, 0}, Span: [2]float64{from, to}, Events: events,
		Rate: func(dst []float64, _ float64, _ []float64) { dst[0], dst[1] = 1, 0 },
	}
}

// appendDigit writes a digit after those of the second entry, which so tells the order of events.
func appendDigit(digit float64) func([]float64, float64, []float64) {
	return func(dst []float64, _ float64, y []float64) { dst[1] = 10*y[1] + digit }
}

func count(dst []float64, k int, _ float64, _ []float64) { dst[1] = float64(k + 1) }

var everyKindOfMethod = []cartan.Options{{}, {Method: rk.RK4(), Step: 0.07}, {Method: rk.BS3(), Step: 0.05}, {Method: rk.Radau5()}, {Method: rk.Gauss4(), Step: 0.3}}

func TestARowAtATickShowsTheStateAfterIt(t *testing.T) {
	for _, span := range [][2]float64{{0, 1}, {-0.7, 0.3}, {0.3, -0.7}, {1.7e9, 1.7e9 + 1}} {
		for _, o := range everyKindOfMethod {
			o.Samples = 11
			s, err := cartan.Solve(t.Context(), ramp(span[0], span[1], cartan.Event{Every: 0.1, Update: count}), o)
			if err != nil || len(s.Events) != 11 || s.Events[10].T != span[1] {
				t.Fatalf("%v, step %g: %v, with the events %v", span, o.Step, err, s.Events)
			}
			for i, y := range s.Y {
				if y[1] != float64(i+1) || s.Events[i].Y[1] != float64(i) {
					t.Errorf("%v, step %g: row %d is %v, and its event %v", span, o.Step, i, y, s.Events[i])
				}
			}
		}
	}
}

func TestATickCostsOneStepAndOneEvaluation(t *testing.T) {
	for _, o := range []cartan.Options{{Method: rk.RK4(), Step: 0.01}, {Method: rk.RK4(), Step: 1}, {Method: rk.DOPRI5()}} {
		s, err := cartan.Solve(t.Context(), ramp(0, 10, cartan.Event{Every: 0.01, Update: count, Unrecorded: true}), o)
		stages := int64(len(o.Method.B))
		if err != nil || s.Final[1] != 1001 || len(s.Events) > 0 || s.Stats.Steps > 1002 || s.Stats.Evaluations > (stages+1)*s.Stats.Steps {
			t.Errorf("step %g: %v at %v after %+v", o.Step, err, s.Final, s.Stats)
		}
	}
}

func TestTheEventsOfOneMomentActInTheirOrder(t *testing.T) {
	for _, o := range everyKindOfMethod {
		s, err := cartan.Solve(t.Context(), ramp(0, 0.35,
			cartan.Event{At: []float64{-1, 0.1 * 3, 0.3, 9}, Jump: appendDigit(1)},
			cartan.Event{When: func(t float64, _ []float64) float64 { return t - 0.3 }, Jump: appendDigit(2)},
			cartan.Event{Every: 0.3, Jump: appendDigit(3)},
		), o)
		if err != nil || s.Final[1] != 31123 {
			t.Errorf("step %g: the order is %v (%v)", o.Step, s.Final[1], err)
		}
	}
}

func TestAConditionStopsAfterTheJumpAndBeforeLaterEvents(t *testing.T) {
	for last, want := range map[int]float64{0: 1, 2: 12121} {
		s, err := cartan.Solve(t.Context(), ramp(0, 9,
			cartan.Event{Every: 1, Jump: appendDigit(1), StopIf: func(k int, _ float64, _ []float64) bool { return k == last }},
			cartan.Event{Every: 1, Jump: appendDigit(2)},
		), cartan.Options{})
		if err != nil || !s.Stopped || s.End != float64(last) || s.Final[1] != want || len(s.Events) != 2*last+1 {
			t.Errorf("got %v at %g with %d events (%v), want %v", s.Final, s.End, len(s.Events), err, want)
		}
	}
}

func TestAJumpOverAStoppingEventEarnsANotice(t *testing.T) {
	for _, test := range []struct {
		level     float64
		direction cartan.Direction
		notices   int
	}{{2.5, cartan.Any, 1}, {2, cartan.Up, 1}, {2.5, cartan.Down, 0}, {99, cartan.Any, 0}} {
		s, err := cartan.Solve(t.Context(), ramp(0, 5, cartan.Event{Every: 1, Update: count}, cartan.Event{
			Name: "full", When: func(_ float64, y []float64) float64 { return y[1] - test.level }, Direction: test.direction, Stop: true,
		}), cartan.Options{})
		if err != nil || s.Stopped || len(s.Notices) != test.notices || test.notices > 0 && !strings.Contains(s.Notices[0], "full") {
			t.Errorf("%+v: %v, with the notices %q", test, err, s.Notices)
		}
	}
}

func TestATickDoesNotHideACrossing(t *testing.T) {
	wave := func(_ float64, y []float64) float64 { return math.Sin(7 * y[0]) }
	s, err := cartan.Solve(t.Context(), ramp(0, 10, cartan.Event{Every: 0.03, Update: count, Unrecorded: true}, cartan.Event{When: wave}), cartan.Options{})
	if err != nil || len(s.Events) != 22 {
		t.Fatalf("%d crossings, want 22 (%v)", len(s.Events), err)
	}
}

func TestDenseOutputFollowsTicks(t *testing.T) {
	turn := cartan.Problem{
		Space: space.Sphere(1), Start: []float64{1, 0}, Span: [2]float64{0, 3},
		Rate:   func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = -y[1], y[0] },
		Events: []cartan.Event{{Every: 1, Jump: func(dst []float64, _ float64, _ []float64) { dst[0], dst[1] = 0, 1 }}},
	}
	for _, method := range []*rk.Tableau{rk.DOP853(), rk.DOPRI5(), rk.Radau5()} {
		s, err := cartan.Solve(t.Context(), turn, cartan.Options{Method: method, Dense: true})
		for _, time := range []float64{0, 0.5, 0.999, 1, 1.98, 3} {
			if y := s.At(nil, time); err != nil || math.Abs(y[0]+math.Sin(math.Mod(time, 1))) > 1e-8 {
				t.Errorf("%s at %g: %v (%v)", method.Name, time, y, err)
			}
		}
	}
}

func TestEachMemberKeepsItsOwnTimes(t *testing.T) {
	const members = 100
	e := cartan.Ensemble{
		Space: space.Euclidean(2), Span: [2]float64{0, 2}, Members: members,
		Start: func([]float64, int) {},
		Rate:  func(dst []float64, member int, _ float64, y []float64) { dst[0], dst[1] = y[1], 0 },
		Events: []cartan.MemberEvent{{
			At:     func(member int) []float64 { return []float64{0.01 * float64(member), 1, 1.5} },
			Update: func(dst []float64, _, k int, _ float64, _ []float64) { dst[1] = float64(k + 1) },
			StopIf: func(member, k int, _ float64, _ []float64) bool { return k == 2 && member%3 == 0 },
		}},
	}
	all, err := cartan.SolveEnsemble(t.Context(), e, cartan.Options{})
	for member, s := range all {
		want := 1 - 0.01*float64(member) + 1 + 1.5
		if member%3 == 0 {
			want -= 1.5
		}
		if err != nil || math.Abs(s.Final[0]-want) > 1e-14 || s.Stopped != (member%3 == 0) {
			t.Errorf("member %d ends at %v, want %g (%v)", member, s.Final, want, err)
		}
	}
}

func TestBadTimedEventsAreRefused(t *testing.T) {
	for says, event := range map[string]cartan.Event{
		"out of order":  {At: []float64{1, 3, 2}},
		"NaN":           {At: []float64{math.NaN()}},
		"positive":      {Every: -1},
		"rounding":      {Every: 1e-17},
		"more than one": {Every: 1, At: []float64{}},
		"Direction":     {Every: 1, Direction: cartan.Up},
	} {
		if _, err := cartan.Solve(t.Context(), ramp(0, 4, event), cartan.Options{}); !errors.Is(err, cartan.ErrBadArgument) || !strings.Contains(fmt.Sprint(err), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
	s, err := cartan.Solve(t.Context(), ramp(0, 4, cartan.Event{At: []float64{2}, Jump: appendDigit(math.NaN())}), cartan.Options{})
	if !errors.Is(err, cartan.ErrBadJump) || s.End != 2 || slices.ContainsFunc(s.Final, math.IsNaN) {
		t.Errorf("a jump to NaN ends at %v, %v with %v", s.End, s.Final, err)
	}
}
