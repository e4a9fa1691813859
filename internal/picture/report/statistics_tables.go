package report

import (
	"strconv"

	"github.com/cartan/cartan/internal/picture/figure"
	"github.com/cartan/cartan/internal/store/result"
)

// memberColumn returns a cell for a table of a sweep, and otherwise none.
func (s *source) memberColumn(text string) []string {
	if s.IsSweep() {
		return []string{text}
	}
	return nil
}

func (s *source) memberCell(member int) []string {
	text := strconv.Itoa(member)
	if label := s.instanceLabel(&quantity{}, member, 0); label != "" {
		text += ": " + clip(label, 100)
	}
	return s.memberColumn(text)
}

// lastStatistics lists each saved name's statistics in the last row that a member's runs reached.
func (s *source) lastStatistics() Table {
	t := Table{Heading: "Statistics in the last row", Names: append(s.memberColumn("member"), "name", "t", "runs", "mean", "sem", "std")}
	all := 0
	for member := range s.Members() {
		row, count := s.LastReached(member)
		if count == 0 {
			continue
		}
		all += len(s.Saved)
		for i := 0; i < len(s.Saved) && len(t.Rows) < mostListed; i++ {
			cell := func(m *result.Measure, digits int) string {
				return clip(result.FormatValue(m.Saved[i], m.Row(member, row)[result.Offset(m.Saved, i):][:m.Saved[i].Floats()], digits), 200)
			}
			t.Rows = append(t.Rows, append(s.memberCell(member), clip(s.Saved[i].Name, 40), figure.Number(s.Time(row), 6), strconv.FormatInt(count, 10),
				cell(&s.Statistics.Mean, 6), cell(&s.Statistics.Sem, 2), cell(&s.Statistics.Std, 4)))
		}
	}
	if all == 0 {
		return Table{}
	}
	return t.of(all)
}

func (s *source) eventStatistics() Table {
	events := s.Statistics.Events
	if len(events) == 0 {
		return Table{}
	}
	t := Table{Heading: "First times of events", Names: append(s.memberColumn("member"), "event", "runs", "mean", "sem", "std")}
	for i, m := range events[:min(len(events), mostListed)] {
		t.Rows = append(t.Rows, append(s.memberCell(i/len(s.Events)), clip(s.Events[i%len(s.Events)], 40), strconv.FormatInt(m.Count, 10),
			figure.Number(m.Mean, 6), figure.Number(m.Sem, 2), figure.Number(m.Std, 4)))
	}
	return t.of(len(events))
}

func (s *source) failedRuns() Table {
	if s.Failures == 0 {
		return Table{}
	}
	t := Table{Heading: "Failed runs", Names: append(s.memberColumn("member"), "run", "t", "cause")}
	for _, f := range s.Statistics.Failures[:min(len(s.Statistics.Failures), mostListed)] {
		member, run := s.Locate(f.Number)
		t.Rows = append(t.Rows, append(s.memberCell(member), strconv.Itoa(run), figure.Number(f.T, 9), clip(f.Error(), 400)))
	}
	if len(t.Rows) < s.Failures {
		t.Note = "These are the first " + strconv.Itoa(len(t.Rows)) + " of " + strconv.Itoa(s.Failures) + "."
	}
	return t
}
