package verify

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
)

// A comparison gathers the differences between two runs of one problem.
type comparison struct {
	first   *result.Result
	readers [2]*result.Reader
	// errors holds each saved name's largest difference, or NaN while nothing has been compared.
	errors []result.Named
	// shift is the largest difference between the times of two events, or NaN likewise.
	shift   float64
	remarks map[string]result.Remark

	// occurrences has an entry for each event, and happened lists those that the current member has had.
	occurrences []occurrences
	happened    []int
}

// The occurrences of one event in one member are paired in their order, whatever other events come between.
type occurrences struct {
	// count is their number in each run, and seen how many of them have been read.
	count, seen [2]int
	// waiting are those of the run that is ahead.
	waiting []result.Event
}

// compare sets the first result's Errors to each saved name's largest difference from
// the second: in the rows that both reached, at events, and at the end of each member.
// It adds a remark for each other way in which they differ.
func compare(first, second *result.Result) error {
	c := &comparison{
		first: first, readers: [2]*result.Reader{first.NewReader(), second.NewReader()},
		shift: math.NaN(), remarks: map[string]result.Remark{}, occurrences: make([]occurrences, len(first.Events)),
	}
	for _, v := range first.Saved {
		c.errors = append(c.errors, result.Named{Name: v.Name, Value: math.NaN()})
	}
	for member := range first.Members() {
		c.rows(member)
		c.events(member)
		c.ends(member)
	}
	if err := cmp.Or(c.readers[0].Err(), c.readers[1].Err()); err != nil {
		return err
	}
	first.Errors = c.errors
	first.AddRemarks(slices.Collect(maps.Values(c.remarks))...)
	if c.shift > 0 {
		first.AddRemarks(result.Remark{Text: "the times of the second run's events differ by up to " + result.ValueMark + ".", Value: c.shift})
	}
	return nil
}

// remark counts a member among those of which the text is true.
func (c *comparison) remark(member int, text string) {
	r, known := c.remarks[text]
	if !known {
		r = result.Remark{Text: text, Member: c.first.Shard.Member(member)}
	}
	r.Count++
	c.remarks[text] = r
}

func (c *comparison) rows(member int) {
	a, b := c.readers[0], c.readers[1]
	for row := range min(a.Member(member).Rows, b.Member(member).Rows) {
		x, _ := a.Row(member, row)
		y, _ := b.Row(member, row)
		c.values(x, y)
	}
}

// ends compares how a member's two runs ended. Rows at stopping events are compared
// although their times differ. Where a run ends on its last output time, it has no Values.
func (c *comparison) ends(member int) {
	a, b := c.readers[0].Member(member), c.readers[1].Member(member)
	switch {
	case a.Status == outcome.Failed && b.Status == outcome.Failed:
		return
	case a.Status == outcome.Failed || b.Status == outcome.Failed:
		c.remark(member, "only one of the two runs failed. The error covers the rows that both reached.")
		return
	case a.Status != b.Status:
		c.remark(member, "an event stopped only one of the two runs, so the result cannot be trusted. Tighten the tolerance or shorten the step.")
	case a.Status == outcome.Stopped:
		c.shift = result.LargerError(c.shift, math.Abs(a.T-b.T))
	}
	var last [2][]float64
	for i, m := range []*result.Member{a, b} {
		if last[i] = m.Values; len(m.Values) == 0 && m.Status == outcome.Done && a.Status != b.Status && m.Rows > 0 {
			last[i], _ = c.readers[i].Row(member, m.Rows-1)
		}
	}
	c.values(last[0], last[1])
}

func (c *comparison) events(member int) {
	for side, reader := range c.readers {
		for e := range reader.Events(member) {
			o := &c.occurrences[e.Index]
			if o.count == [2]int{} {
				c.happened = append(c.happened, e.Index)
			}
			o.count[side]++
		}
	}
	unpaired := 0
	for _, index := range c.happened {
		count := c.occurrences[index].count
		unpaired += max(count[0]-count[1], count[1]-count[0])
	}
	// One occurrence may fall just outside the span of one run. With more the runs have
	// parted, and occurrences of the same number have nothing to do with each other.
	if len(c.happened) > 0 && unpaired <= 1 {
		c.pairAll(member)
	}

	for _, index := range c.happened {
		if count := c.occurrences[index].count; count[0] != count[1] {
			often := fmt.Sprintf("%d times in the first run and %d in the second", count[0], count[1])
			if c.first.IsSweep() {
				often = "a different number of times in the second run"
			}
			c.remark(member, fmt.Sprintf("the event %s happened %s, so the events cannot be trusted. Tighten the tolerance or shorten the step.", c.first.Events[index], often))
		}
		c.occurrences[index] = occurrences{}
	}
	c.happened = c.happened[:0]
}

// pairAll reads the events of both runs in step, so that few have to wait for their partner.
func (c *comparison) pairAll(member int) {
	next, stop := iter.Pull(c.readers[1].Events(member))
	defer stop()
	for e := range c.readers[0].Events(member) {
		c.pair(0, e)
		if e, ok := next(); ok {
			c.pair(1, e)
		}
	}
	for e, ok := next(); ok; e, ok = next() {
		c.pair(1, e)
	}
}

// pair compares an occurrence in one run with that of the same number in the other, or keeps it until that comes.
func (c *comparison) pair(side int, e result.Event) {
	o := &c.occurrences[e.Index]
	switch o.seen[side]++; {
	case o.seen[side] > o.count[1-side]: // the other run has no such occurrence
	case o.seen[side] > o.seen[1-side]:
		e.Values = slices.Clone(e.Values)
		o.waiting = append(o.waiting, e)
	default:
		var both [2]result.Event
		both[side], both[1-side], o.waiting = e, o.waiting[0], o.waiting[1:]
		c.shift = result.LargerError(c.shift, math.Abs(both[0].T-both[1].T))
		c.values(both[0].Values, both[1].Values)
	}
}

// values compares a row of the first run with one of the second, unless either is missing.
func (c *comparison) values(x, y []float64) {
	if len(x) == 0 || len(y) == 0 {
		return
	}
	for i, v := range c.first.Saved {
		n := v.Floats()
		c.errors[i].Value = result.LargerError(c.errors[i].Value, result.LargestDifference(v, x[:n], y[:n]))
		x, y = x[n:], y[n:]
	}
}
