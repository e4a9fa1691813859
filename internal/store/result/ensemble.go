package result

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/store/result/tally"
)

// An Ensemble says that each member is run many times. Parts hold it as JSON.
type Ensemble struct {
	Runs int
	// Statistics says that only statistics over the runs are kept. Without that, each run is
	// a member of the output, and their numbers are the last axis of its sweep.
	Statistics bool
	// Quantiles are the shares of the runs whose quantiles are kept.
	Quantiles []float64
}

// HasStatistics reports whether the output holds statistics in place of rows and events.
func (h *Header) HasStatistics() bool { return h.Ensemble != nil && h.Ensemble.Statistics }

// AllRuns counts the runs of all shards, which are the members of the driver's job.
func (h *Header) AllRuns() int {
	if h.HasStatistics() {
		return h.AllMembers() * h.Ensemble.Runs
	}
	return h.AllMembers()
}

// Runs counts the runs of this shard.
func (h *Header) Runs() int { return h.Shard.Members(h.AllRuns()) }

// IsSingle reports whether the output is that of one run, with no sweep and no ensemble.
func (h *Header) IsSingle() bool { return !h.IsSweep() && h.Ensemble == nil }

// IsRunAxis reports whether an axis of the sweep is the number of the run, which has no list of values.
func (h *Header) IsRunAxis(axis int) bool {
	return h.Ensemble != nil && !h.Ensemble.Statistics && axis == len(h.Sweep)-1
}

// WithStatistics returns the header of an ensemble as it would be with statistics and without quantiles.
func (h Header) WithStatistics() Header {
	if !h.HasStatistics() {
		h.Sweep = slices.Clip(h.Sweep[:len(h.Sweep)-1])
	}
	h.Ensemble, h.KeepEnds = &Ensemble{Runs: h.Ensemble.Runs, Statistics: true}, false
	return h
}

// StatisticsBytes is about the memory that so many members' statistics need, with so many
// rows, floats in a row, events and quantiles.
func StatisticsBytes(members, rows, floats, events, quantiles int) float64 {
	const countBytes, momentBytes = 8, 3 * 8
	perFloat := float64(tally.SumBytes + momentBytes + 8*quantiles)
	return float64(members) * (float64(rows)*(countBytes+float64(floats)*perFloat) + float64(events)*perFloat + 4*countBytes)
}

// StatisticsBytes is that of a header with statistics.
func (h *Header) StatisticsBytes() float64 {
	return StatisticsBytes(h.Members(), h.Rows, h.RowFloats(), len(h.Events), len(h.Ensemble.Quantiles))
}

// DescribeRuns counts the runs of an ensemble with statistics, and those that stopped or failed.
func (r *Result) DescribeRuns() string {
	text := fmt.Sprint(r.Ensemble.Runs, " runs")
	if r.Ensemble.Runs == 1 {
		text = "1 run"
	}
	if r.IsSweep() {
		text += fmt.Sprintf(" for each of %d members", r.Members())
	}
	if r.Shard.N > 1 {
		text += fmt.Sprintf(", %d in this shard", r.Runs())
	}
	var stopped int64
	for _, n := range r.Statistics.Stopped {
		stopped += n
	}
	if stopped > 0 {
		text += fmt.Sprintf(", %d stopped", stopped)
	}
	if r.Failures > 0 {
		text += fmt.Sprintf(", %d failed", r.Failures)
	}
	return text
}

// LastReached returns the last row that a run of a member has reached, and how many have. That may be none.
func (r *Result) LastReached(member int) (row int, count int64) {
	for row, count := range slices.Backward(r.Statistics.Count[member*r.Rows:][:r.Rows]) {
		if count > 0 {
			return row, count
		}
	}
	return 0, 0
}

// noun is what messages call one of the Runs.
func (h *Header) noun() string {
	if h.HasStatistics() {
		return "run"
	}
	return "member"
}

// Locate returns the member in the whole sweep, and the run, of a number that AllFailures yields.
func (h *Header) Locate(number int) (member, run int) {
	switch {
	case h.HasStatistics():
		return number / h.Ensemble.Runs, number % h.Ensemble.Runs
	case h.Ensemble != nil:
		return h.Number(number), h.Number(number) % h.Ensemble.Runs
	}
	return h.Number(number), 0
}

// nameRun names one of AllRuns.
func (h *Header) nameRun(number int) string {
	switch {
	case !h.HasStatistics():
		return fmt.Sprint("member ", number)
	case h.IsSweep():
		return fmt.Sprintf("run %d of member %d", number%h.Ensemble.Runs, number/h.Ensemble.Runs)
	}
	return fmt.Sprint("run ", number)
}
