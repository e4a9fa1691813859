package cartan

import (
	"context"
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/numeric/memory"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/store/result"
)

// An Observation says what [SolveStatistics] keeps of each row. The zero value asks for
// the means and deviations of the state's floats.
type Observation struct {
	// Values, if not nil, sets dst to Size numbers that are observed in place of the state.
	// It may be called from several goroutines at once.
	Values func(dst []float64, member int, t float64, y []float64)
	Size   int
	// Quantiles lists shares of the runs, from 0 to 1. Their quantiles are exact, by NumPy's linear
	// rule, so every row is kept until the end: in a temporary file, if they are many.
	Quantiles []float64
}

// Statistics sum up the runs of one member. A run counts in the rows that it reached.
// What too few runs leave undefined is NaN.
type Statistics struct {
	// Count[i] is the number of runs that reached the time T[i].
	T     []float64
	Count []int
	// Mean[i][k] is the mean there of the observed float k. Std is its standard deviation,
	// which divides by Count − 1, and SEM is the standard error of the mean.
	Mean, Std, SEM [][]float64
	// Quantiles[q] is laid out as Mean, for the share [Observation.Quantiles][q].
	Quantiles [][][]float64
	// Events has an entry for each of the ensemble's, whether it is recorded or not.
	Events []EventStatistics
	// Stopped and Failed count the runs that ended so.
	Stopped, Failed int
}

// EventStatistics are those of the time at which an event first happened, over the Count runs in which it did.
type EventStatistics struct {
	Count          int
	Mean, Std, SEM float64
}

// A Survey is what [SolveStatistics] found.
type Survey struct {
	// Members has the statistics of each member. Without [Ensemble.Runs] it has one entry, which is over all members.
	Members []Statistics
	// Stats counts the work of all runs, and Notices are as in a [Solution].
	Stats   Stats
	Notices []string
}

// mostRuns keeps the exact sums within their integers.
const mostRuns = 1_000_000_000

// SolveStatistics runs an ensemble and keeps only statistics over its runs, so memory does not grow
// with their number. They have the same bits for any number of threads.
//
// If runs fail, the error counts them and is that of the first. Then, and if ctx ends, the
// survey holds what was computed. The survey is nil if the arguments are refused.
func SolveStatistics(ctx context.Context, e Ensemble, o Options, observe Observation) (*Survey, error) {
	job, err := e.job(&o)
	if err != nil {
		return nil, err
	}
	start := e.Span[0]
	if e.OnEnd != nil || o.OnRow != nil {
		return nil, badArgument(start, "statistics take the place of OnEnd and OnRow. Leave both nil.")
	}
	header, err := observe.addTo(job, &e)
	if err != nil {
		return nil, err
	}
	store := result.New(header, "")
	defer store.Close() //nolint:errcheck // its file has no name, and all has been read
	runner, err := drive.NewRunnerOf(job, store.NewSink)
	if err != nil {
		return nil, refused(start, err)
	}
	var ending result.Ending
	if err = ctx.Err(); err == nil {
		err = runner.Run(ctx)
	}
	if err != nil {
		ending.Paused = new(runner.Progress())
	}
	r, unfinished := store.Finish(ending)
	switch {
	case unfinished != nil:
		return nil, &Error{T: start, Factor: -1, Cause: unfinished, message: unfinished.Error()}
	case err != nil:
		return newSurvey(r), &Error{T: start, Factor: -1, Cause: err, message: fmt.Sprintf("%s: %v", r.Message, err)}
	case r.Failures > 0:
		f := r.FirstFailure
		return newSurvey(r), &Error{T: f.T, Member: r.FirstFailed, Factor: f.State, Cause: f.Cause, message: r.Message}
	}
	return newSurvey(r), nil
}

// addTo makes a job send what is observed, and returns the header of its statistics.
func (observe *Observation) addTo(job *drive.Job, e *Ensemble) (h result.Header, err error) {
	refuse := func(message string) (result.Header, error) { return h, badArgument(e.Span[0], message) }
	switch {
	case (observe.Values == nil) != (observe.Size == 0) || observe.Size < 0:
		return refuse("an Observation needs both Values and a Size of 1 or more, or neither.")
	case slices.ContainsFunc(observe.Quantiles, func(q float64) bool { return !(0 <= q && q <= 1) }):
		return refuse("Quantiles lists shares of the runs. Give numbers from 0 to 1.")
	case e.runs() > mostRuns:
		return refuse(fmt.Sprintf("statistics over %d runs are beyond the limit of %d. Take fewer.", e.runs(), mostRuns))
	}
	if job.Saved = e.Space.Size(); observe.Values != nil {
		job.Saved = observe.Size
		observe.replaceRows(job, e.Space.Size())
	}
	h = result.Header{
		Rows: job.Rows, Time: job.Time, Describe: job.Describe, Saved: []result.Variable{{Name: "an observed value", Shape: []int{job.Saved}}},
		Ensemble: &result.Ensemble{Runs: e.runs(), Statistics: true, Quantiles: observe.Quantiles},
	}
	if members := job.Members / e.runs(); members > 1 {
		h.Sweep = []result.Axis{{Count: members}}
	}
	job.FirstsOnly = true
	for i := range job.Events {
		job.Events[i].Unrecorded, h.Events = false, append(h.Events, job.Events[i].Name)
	}
	for _, limit := range memory.Limits() {
		if needed := h.StatisticsBytes(); needed > float64(limit.Bytes) {
			return refuse(fmt.Sprintf("the statistics need %.0f MB, and %s is %d MB. Ask for fewer rows, or observe less.", needed/1e6, limit.Name, limit.Bytes/1e6))
		}
	}
	return h, nil
}

// replaceRows makes the rows of a job the observed values, in place of its state of so many floats.
func (observe *Observation) replaceRows(job *drive.Job, floats int) {
	newSystem := job.NewSystem
	job.NewSystem = func(width, threads int) (*drive.System, error) {
		system, err := newSystem(width, threads)
		if err != nil {
			return nil, err
		}
		l, load := newLanes(width, floats), system.Load
		l.result = make([]float64, observe.Size)
		system.Load = func(lane, member int, m *drive.Member) error {
			l.members[lane] = member
			return load(lane, member, m)
		}
		system.Saved = l.byMember(observe.Values)
		return system, nil
	}
}

func newSurvey(r *result.Result) *Survey {
	all := r.Statistics
	survey := &Survey{Members: make([]Statistics, r.Members()), Stats: Stats(r.Stats), Notices: r.SolverNotices()}
	for member := range survey.Members {
		rowsOf := func(m result.Measure) (rows [][]float64) {
			for row := range r.Rows {
				rows = append(rows, slices.Clip(m.Row(member, row)))
			}
			return rows
		}
		s := Statistics{Mean: rowsOf(all.Mean), Std: rowsOf(all.Std), SEM: rowsOf(all.Sem), Stopped: int(all.Stopped[member]), Failed: int(all.Failed[member])}
		for row, n := range all.Count[member*r.Rows:][:r.Rows] {
			s.T, s.Count = append(s.T, r.Time(row)), append(s.Count, int(n))
		}
		for _, m := range all.Quantiles {
			s.Quantiles = append(s.Quantiles, rowsOf(m))
		}
		for _, m := range all.Events[member*len(r.Events):][:len(r.Events)] {
			s.Events = append(s.Events, EventStatistics{int(m.Count), m.Mean, m.Std, m.Sem})
		}
		survey.Members[member] = s
	}
	return survey
}
