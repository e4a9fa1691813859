package result

import "github.com/cartan/cartan/internal/drive"

// totals are sums over members, but the largest drift.
type totals struct {
	stats         drive.Stats
	drift         []float64
	events, ended int
}

func (t *totals) addWork(stats drive.Stats, drift []float64) {
	t.stats.Steps += stats.Steps
	t.stats.Rejected += stats.Rejected
	t.stats.Evaluations += stats.Evaluations
	for i := range min(len(drift), len(t.drift)) {
		t.drift[i] = max(t.drift[i], drift[i])
	}
}

// countEnd counts an outcome that has reached the log.
func (s *Store) countEnd(c *chain, stats drive.Stats, drift []float64, remarks bool) {
	c.ended++
	c.remarks = c.remarks || remarks
	s.totals.ended++
	s.totals.addWork(stats, drift)
}

func hasRemarks(o *drive.Outcome) bool { return o.Status == drive.Failed || len(o.Notices) > 0 }
