package result

import (
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result/quantile"
	"github.com/cartan/cartan/internal/store/result/tally"
)

// A gatherer is the sink of one goroutine, for an ensemble with statistics. It must be given only
// the first occurrence of each event in a run.
type gatherer struct {
	_                  [64]byte // keeps its fields off the cache lines of another's
	header             *Header
	runs               int
	rows, firsts, ends tally.Cache
	sketch             Sketch
	digest
	// samples lists every row in the store's log. It is nil without quantiles.
	samples *quantile.Writer
	// member is that of the latest run, and firstRun the number of its run 0 among all.
	member, firstRun int
	_                [64]byte
}

// NewSink returns a sink for one more goroutine. Without statistics that is the store itself.
func (s *Store) NewSink() outcome.Sink {
	t := s.tallies
	if t == nil {
		return s
	}
	g := &gatherer{
		header: t.header, runs: t.header.Ensemble.Runs, sketch: t.sketch.fork(),
		rows: t.rows.NewCache(), firsts: t.firsts.NewCache(), ends: t.ends.NewCache(),
	}
	if g.drift = make([]float64, len(t.drift)); len(t.header.Ensemble.Quantiles) > 0 && s.rowFloats > 0 {
		g.samples = quantile.NewWriter(&s.log)
	}
	t.gatherers = append(t.gatherers, g)
	return g
}

// locate finds the member of the shard's run i, and returns the run's number among all.
func (g *gatherer) locate(i int) (number int) {
	number = g.header.Shard.Member(i)
	if uint(number-g.firstRun) >= uint(g.runs) {
		g.member = number / g.runs
		g.firstRun = g.member * g.runs
	}
	return number
}

// Row implements outcome.Sink.
func (g *gatherer) Row(i, row int, _ float64, values []float64) error {
	if number := g.locate(i); number < len(g.sketch.paths) {
		g.sketch.addToPath(number, values)
	}
	if row == g.header.Rows-1 {
		g.sketch.addLast(g.member, values)
	}
	key := g.member*g.header.Rows + row
	if g.rows.Add(key, values); g.samples != nil {
		return g.samples.Add(key*len(values), values)
	}
	return nil
}

// Event implements outcome.Sink.
func (g *gatherer) Event(i, event int, t float64, _ []float64) error {
	g.locate(i)
	g.firsts.Add(g.member*len(g.header.Events)+event, []float64{t})
	if h := g.sketch.FirstTimes(g.member, event); h != nil {
		h.Add(t)
	}
	return nil
}

// Step implements outcome.Sink.
func (*gatherer) Step(int, float64, float64, []float64) error { return nil }

// End implements outcome.Sink.
func (g *gatherer) End(i int, end *outcome.Outcome) error {
	number := g.locate(i)
	g.ends.Add(g.member*statuses+int(end.Status), nil)
	g.addWork(end.Stats, end.Drift)
	g.ended++
	for _, n := range end.Notices {
		g.addNotice(Notice{Notice: n, Member: number, Count: 1})
	}
	switch {
	case end.Status == outcome.Failed:
		if g.addFailure(RunFailure{number, end.Failure}); end.Failure.AtStart {
			g.unstarted++
		}
	case end.Status == outcome.Stopped && end.Rows < g.header.Rows && len(end.Values) > 0:
		g.sketch.addLast(g.member, end.Values)
	}
	return nil
}

// flush moves all that the gatherers hold to the tallies and the log.
func (t *tallies) flush() error {
	for _, g := range t.gatherers {
		g.rows.Flush()
		g.firsts.Flush()
		g.ends.Flush()
		t.sketch.join(&g.sketch)
		t.merge(&g.digest)
		if g.digest = (digest{totals: totals{drift: g.drift}}); g.samples != nil {
			if err := g.samples.Flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Tally returns the result that an ensemble without statistics would have had with them, but for
// the quantiles, the work, and the events that are not recorded. A result that has statistics is returned as it is.
func (r *Result) Tally() (*Result, error) {
	if r.HasStatistics() {
		return r, nil
	}
	store, reader := New(r.store.header.WithStatistics(), ""), r.NewReader()
	sink := store.NewSink() // It lists no samples, so it cannot fail.
	var happened []int
	for i := range r.Members() {
		end := reader.Member(i).Outcome
		end.Rows, end.Notices, happened = reader.Member(i).Rows, nil, happened[:0]
		for row := range end.Rows {
			if values, ok := reader.Row(i, row); ok {
				_ = sink.Row(i, row, 0, values)
			}
		}
		for e := range reader.Events(i) {
			if !slices.Contains(happened, e.Index) {
				happened = append(happened, e.Index)
				_ = sink.Event(i, e.Index, e.T, nil)
			}
		}
		if end.Values, _ = reader.StopRow(i); end.Status != outcome.Running {
			_ = sink.End(i, &end)
		}
	}
	if err := reader.Err(); err != nil {
		return nil, err
	}
	return store.Finish(Ending{})
}
