package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/solver/outcome"
)

// A Notice stands for all of the solver's notices of one kind about one state.
type Notice struct {
	// Notice is that of the lowest member, Member, of the Count that have one.
	outcome.Notice
	Member, Count int
	// Text is from Header.Describe.
	Text string
}

// A Remark is a notice from a search or from the estimate of the error. Remarks with the
// same Text are joined, so shards that are merged say what one run would have said.
// Parts hold it as JSON, so the names of its fields belong to their format.
type Remark struct {
	// Text has Value in place of ValueMark, if it has that.
	Text string
	// Value is finite. Of joined remarks it is the largest.
	Value float64
	// Count is the number of members that it concerns, or 0 if it is about the
	// whole run. Member is the lowest of them, by its number in the whole sweep.
	Member, Count int
}

// ValueMark stands for a remark's Value in its Text.
const ValueMark = "{value}"

// AddRemarks joins remarks to the result's own, which are kept in the order of their texts.
func (r *Result) AddRemarks(remarks ...Remark) {
	all := append(r.Remarks, remarks...)
	slices.SortFunc(all, func(a, b Remark) int { return cmp.Or(strings.Compare(a.Text, b.Text), a.Member-b.Member) })
	r.Remarks = nil
	for _, remark := range all {
		if last := len(r.Remarks) - 1; last >= 0 && r.Remarks[last].Text == remark.Text {
			r.Remarks[last].Count += remark.Count
			r.Remarks[last].Value = max(r.Remarks[last].Value, remark.Value)
		} else {
			r.Remarks = append(r.Remarks, remark)
		}
	}
}

// Remarkf adds a remark about the whole run.
func (r *Result) Remarkf(format string, args ...any) {
	r.AddRemarks(Remark{Text: fmt.Sprintf(format, args...)})
}

// AllNotices returns all that a user should know of the result, in the words and
// the order in which the command prints it.
func (r *Result) AllNotices() []string {
	return slices.Concat(r.FileNotices, r.SolverNotices(), r.StudyNotices())
}

// SolverNotices returns the texts of Notices, with the members that they concern.
func (r *Result) SolverNotices() (texts []string) {
	for _, n := range r.Notices {
		texts = append(texts, r.inMembers(n.Member, n.Count)+n.Text)
	}
	return append(texts, r.statisticsNotices()...)
}

// StudyNotices returns the texts of Remarks, and names what is missing from Errors.
func (r *Result) StudyNotices() (texts []string) {
	for _, remark := range r.Remarks {
		texts = append(texts, r.inMembers(remark.Member, remark.Count)+strings.ReplaceAll(remark.Text, ValueMark, fmt.Sprintf("%.2g", remark.Value)))
	}
	texts = append(texts, r.verdict...)
	for _, e := range r.Errors {
		switch {
		case math.IsNaN(e.Value):
			texts = append(texts, fmt.Sprintf("the error of %s is not known: the two runs have no finite value of it to compare.", e.Name))
		case math.IsInf(e.Value, 0):
			texts = append(texts, fmt.Sprintf("the error of %s has no bound: somewhere it is not finite, and the two runs disagree there.", e.Name))
		}
	}
	return texts
}

func (r *Result) inMembers(first, count int) string {
	switch {
	case count > 1:
		return fmt.Sprintf("in %d %ss, first in %s, ", count, r.noun(), r.nameRun(first))
	case count == 1 && !r.IsSingle():
		return fmt.Sprintf("in %s, ", r.nameRun(first))
	}
	return ""
}

// LargerError returns the larger of two errors, of which NaN stands for one that is not known.
func LargerError(a, b float64) float64 {
	if b > a || math.IsNaN(a) {
		return b
	}
	return a
}
