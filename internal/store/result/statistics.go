package result

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/parallel"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result/quantile"
	"github.com/cartan/cartan/internal/store/result/tally"
)

// Statistics are those of an ensemble, over the runs of each member. What too few runs leave undefined is NaN.
type Statistics struct {
	// Count has, for each row of each member, the number of runs that reached it.
	Count []int64
	// Mean, Std and Sem are the mean, the standard deviation, and the standard error of the mean. Std and Sem
	// are real: the variance of a complex entry is the sum of its two parts'. PartStd has each part's own.
	Mean, Std, Sem, PartStd Measure
	// Quantiles has a measure for each of Ensemble.Quantiles. The two parts of a complex entry are ranked apart.
	Quantiles []Measure
	// Events has the first times of each event of each member.
	Events []Moments
	// Stopped and Failed count each member's runs that ended so, and Unstarted all that failed at their start.
	Stopped, Failed []int64
	Unstarted       int
	// Failures are the first KeptFailures.
	Failures []RunFailure
	Sketch   *Sketch
}

// Moments sum up Count numbers.
type Moments struct {
	Count          int64
	Mean, Std, Sem float64
}

// A Measure is one statistic of all saved names, in each row of each member.
type Measure struct {
	// Saved gives the layout of a row.
	Saved        []Variable
	rows, floats int
	data         []float64
}

func newMeasure(saved []Variable, rows int, data []float64) Measure {
	return Measure{saved, rows, Offset(saved, len(saved)), data}
}

// Row returns a member's row.
func (m *Measure) Row(member, row int) []float64 {
	return m.data[(member*m.rows+row)*m.floats:][:m.floats]
}

// Samples returns the list of all rows from which the quantiles were found, for Store.Restore.
func (r *Result) Samples() *io.SectionReader {
	return io.NewSectionReader(&r.store.log, 0, r.store.log.size)
}

// Tallies returns the encoded sums behind the statistics, for Store.AddSummary.
func (r *Result) Tallies() []byte { return r.store.tallies.append(nil) }

// finishStatistics sets all that a result has from the tallies.
func (r *Result) finishStatistics() error {
	t := r.store.tallies
	s := &Statistics{Count: t.rows.Counts, Unstarted: t.unstarted, Failures: t.failures, Sketch: &t.sketch}
	r.Statistics = s
	threads := max(len(t.gatherers), 1)
	mean, std := moments(t.rows, threads)
	s.Mean, s.PartStd = newMeasure(r.Saved, r.Rows, mean), newMeasure(r.Saved, r.Rows, std)
	s.Std = s.PartStd.joinParts()
	s.Sem = newMeasure(s.Std.Saved, r.Rows, make([]float64, len(s.Std.data)))
	for i, x := range s.Std.data {
		s.Sem.data[i] = x / math.Sqrt(float64(s.Count[i/s.Std.floats]))
	}

	mean, std = moments(t.firsts, threads)
	for i, n := range t.firsts.Counts {
		s.Events = append(s.Events, Moments{n, mean[i], std[i], std[i] / math.Sqrt(float64(n))})
	}
	for ends := range slices.Chunk(t.ends.Counts, statuses) {
		s.Stopped, s.Failed = append(s.Stopped, ends[outcome.Stopped]), append(s.Failed, ends[outcome.Failed])
		r.Failures += int(ends[outcome.Failed])
	}
	if len(s.Failures) > 0 {
		r.FirstFailure, r.FirstFailed = s.Failures[0].Failure, s.Failures[0].Number
	}
	r.Notices = slices.SortedStableFunc(slices.Values(t.notices), func(a, b Notice) int { return a.Member - b.Member })
	return r.findQuantiles(threads)
}

// moments returns the mean and the standard deviation of each sum.
func moments(t *tally.Table, threads int) (mean, std []float64) {
	const chunk = 1 << 10
	mean, std = make([]float64, len(t.Sums)), make([]float64, len(t.Sums))
	parallel.For(threads, (len(t.Sums)+chunk-1)/chunk, func(_, task int) {
		var rounder tally.Rounder
		for i := task * chunk; i < min((task+1)*chunk, len(t.Sums)); i++ {
			mean[i], std[i] = rounder.Moments(&t.Sums[i], t.Counts[i/t.Width])
		}
	})
	return mean, std
}

// joinParts gives each complex entry one standard deviation in place of two.
func (m Measure) joinParts() Measure {
	if !slices.ContainsFunc(m.Saved, func(v Variable) bool { return v.Complex }) || m.floats == 0 {
		return m
	}
	var joined []float64
	for row := range slices.Chunk(m.data, m.floats) {
		for _, v := range m.Saved {
			x, sites := row[:v.Floats()], v.Sites()
			if row = row[len(x):]; !v.Complex {
				joined = append(joined, x...)
				continue
			}
			for parts := range slices.Chunk(x, 2*sites) {
				for site := range sites {
					joined = append(joined, math.Hypot(parts[site], parts[sites+site]))
				}
			}
		}
	}
	saved := slices.Clone(m.Saved)
	for i := range saved {
		saved[i].Complex = false
	}
	return newMeasure(saved, m.rows, joined)
}

func (r *Result) findQuantiles(threads int) error {
	if len(r.Ensemble.Quantiles) == 0 {
		return nil
	}
	rows := r.store.tallies.rows
	found, err := quantile.Find(r.Samples(), quantile.Task{Shares: r.Ensemble.Quantiles, Width: rows.Width, Counts: rows.Counts, Dir: r.store.log.dir, Threads: threads})
	if err != nil {
		return fmt.Errorf("cannot find the quantiles: %w", err)
	}
	for _, data := range found {
		for i := range data {
			if rows.Sums[i].HasNaN() {
				data[i] = math.NaN()
			}
		}
		r.Statistics.Quantiles = append(r.Statistics.Quantiles, newMeasure(r.Saved, r.Rows, data))
	}
	return nil
}

// statisticsNotices says where the statistics are not those of all runs, or are lost.
func (r *Result) statisticsNotices() (texts []string) {
	s := r.Statistics
	if s == nil {
		return nil
	}
	offsets := Offsets(r.Saved)
	for i, v := range r.Saved {
		for key, n := range s.Count {
			mean := s.Mean.Row(key/r.Rows, key%r.Rows)[offsets[i]:offsets[i+1]]
			if n > 0 && slices.ContainsFunc(mean, func(x float64) bool { return x-x != 0 }) {
				texts = append(texts, fmt.Sprintf("%s is not finite in some runs, first %s, so neither is its mean there. "+
					"No run is left out.", v.Name, r.nameRow(key)))
				break
			}
		}
	}
	return texts
}

// nameRow says where a row lies, given its number among those of all members.
func (h *Header) nameRow(key int) string {
	text := fmt.Sprintf("at t = %.6g", h.Time(key%h.Rows))
	if h.IsSweep() {
		text += fmt.Sprint(" in member ", key/h.Rows)
	}
	return text
}
