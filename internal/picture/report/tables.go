package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/cartan/cartan/internal/picture/figure"
	"github.com/cartan/cartan/internal/store/result"
)

// A list shows at most this many items, and a row of events this many saved names.
const (
	mostListed  = 50
	mostColumns = 4
)

// describe puts into a page all that is not a picture.
func (s *source) describe(p *Page) {
	p.Status, p.Message = string(s.Status), clip(s.Message, 2000)
	switch {
	case p.Message != "":
	case s.Fit != nil:
		p.Message = "The search has converged."
	case s.HasStatistics():
		p.Message = s.DescribeRuns() + ". No run failed."
	case s.IsSweep():
		p.Message = "No member failed."
	case s.Status == result.Stopped:
		p.Message = "An event stopped the run."
	default:
		p.Message = "The run reached its end."
	}
	fact := func(name, format string, args ...any) {
		if len(p.Facts) < mostListed {
			p.Facts = append(p.Facts, Fact{clip(name, 60), fmt.Sprintf(format, args...)})
		}
	}
	for _, found := range s.Found {
		fact("found "+found.Name, "%s", figure.Number(found.Value, 12))
	}
	if s.Fit != nil {
		for _, u := range s.Fit.Unknowns[:min(len(s.Fit.Unknowns), mostColumns)] {
			if len(u.Values) == 1 {
				fact(s.Fit.Heading()+" "+u.Name, "%s", figure.Number(u.Values[0], 9))
			}
		}
		fact(s.Fit.ObjectiveName(), "%s", figure.Number(s.Fit.Objective, 9))
		fact("runs", "%d", len(s.Fit.History))
	}
	if s.IsSweep() {
		fact("members", "%d", s.Members())
	}
	if s.Ensemble != nil {
		fact("runs", "%d", s.Ensemble.Runs)
	}
	if s.Shard.N > 1 {
		fact("shard", "%d of %d", s.Shard.K, s.Shard.N)
	}
	fact("steps", "%d", s.Stats.Steps)
	fact("rejected steps", "%d", s.Stats.Rejected)
	fact("evaluations", "%d", s.Stats.Evaluations)
	fact("seconds", "%s", figure.Number(s.Seconds, 2))
	for i, name := range s.Conserved {
		fact("drift of "+name, "%s", figure.Number(s.Drift[i], 2))
	}
	for _, e := range s.Errors {
		fact("error of "+e.Name, "%s", figure.Number(e.Value, 2))
	}
	notices := s.AllNotices()
	for _, notice := range notices[:min(len(notices), mostListed)] {
		p.Notices = append(p.Notices, clip(notice, 600))
	}
	if more := len(notices) - mostListed; more > 0 {
		p.Notices = append(p.Notices, fmt.Sprintf("There are %d more notices. A .json output has all.", more))
	}
	if s.Rows == 0 {
		p.Notices = append(p.Notices, "The run ended before its first output time, so there are no values to show.")
	}
	if s.HasStatistics() {
		p.Tables = []Table{s.lastStatistics(), s.eventStatistics(), s.failedRuns()}
	} else {
		p.Tables = []Table{s.unknowns(), s.lastRow(), s.events(), s.failures()}
	}
	p.Tables = slices.DeleteFunc(p.Tables, func(t Table) bool { return t.Heading == "" })
}

// cells puts the first values of a row into words.
func (s *source) cells(row []float64, count, length int) []string {
	cells := result.FormatRow(s.Saved[:min(len(s.Saved), count)], row, 6)
	for i := range cells {
		cells[i] = clip(cells[i], length)
	}
	return cells
}

func (s *source) lastRow() (t Table) {
	if s.IsSweep() || s.Rows == 0 || s.Members() == 0 {
		return t
	}
	if row, ok := s.reader.Row(0, s.Rows-1); ok {
		t = Table{Heading: "Values at " + s.moment(s.Rows-1), Names: []string{"name", "space", "value"}}
		for i, cell := range s.cells(row, mostListed, 400) {
			t.Rows = append(t.Rows, []string{clip(s.Saved[i].Name, 40), s.Saved[i].Space, cell})
		}
	}
	return t.of(len(s.Saved))
}

// of adds a note if the table shows fewer than all its rows.
func (t Table) of(all int) Table {
	if all > len(t.Rows) {
		t.Note = fmt.Sprintf("These are the first %d of %d. A .json output has all.", len(t.Rows), all)
	}
	return t
}

func (s *source) events() Table {
	switch {
	case len(s.Events) == 0:
		return Table{}
	case s.EventCount == 0:
		return Table{Heading: "Events", Note: "No event happened."}
	}
	t := Table{Heading: "Events", Names: []string{"event", "t"}}
	if s.IsSweep() {
		t.Names = append(t.Names, "member")
	}
	for _, v := range s.Saved[:min(len(s.Saved), mostColumns)] {
		t.Names = append(t.Names, clip(v.Name, 40))
	}
	for member, e := range s.reader.AllEvents() {
		row := []string{clip(s.Events[e.Index], 40), figure.Number(e.T, 12)}
		if s.IsSweep() {
			row = append(row, strconv.Itoa(s.Shard.Member(member)))
		}
		if t.Rows = append(t.Rows, append(row, s.cells(e.Values, mostColumns, 100)...)); len(t.Rows) == mostListed {
			break
		}
	}
	return t.of(s.EventCount)
}

func (s *source) failures() Table {
	if !s.IsSweep() || s.Failures == 0 {
		return Table{}
	}
	t := Table{Heading: "Failed members", Names: []string{"member", "t", "cause"}}
	for member, f := range s.reader.AllFailures() {
		row := []string{strconv.Itoa(s.Shard.Member(member)), figure.Number(f.T, 9), clip(f.Error(), 400)}
		if t.Rows = append(t.Rows, row); len(t.Rows) == mostListed {
			break
		}
	}
	return t.of(s.Failures)
}
