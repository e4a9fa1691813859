package result

import "github.com/cartan/cartan/internal/solver/outcome"

// totals are sums over the members, except that drift is the largest.
type totals struct {
	stats         outcome.Stats
	drift         []float64
	events, ended int
}

func (t *totals) addWork(stats outcome.Stats, drift []float64) {
	t.stats.Steps += stats.Steps
	t.stats.Rejected += stats.Rejected
	t.stats.Evaluations += stats.Evaluations
	for i := range min(len(drift), len(t.drift)) {
		t.drift[i] = max(t.drift[i], drift[i])
	}
}

// countEnd counts an outcome that has reached the log.
func (s *Store) countEnd(c *chain, stats outcome.Stats, drift []float64, troubled bool) {
	c.ended++
	c.troubled = c.troubled || troubled
	s.totals.ended++
	s.totals.addWork(stats, drift)
}

func isTroubled(o *outcome.Outcome) bool { return o.Status == outcome.Failed || len(o.Notices) > 0 }
