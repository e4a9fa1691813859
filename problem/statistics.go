package problem

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/store/result"
)

// Statistics are those of a saved name or an event, over the runs of an [ensemble]. In a sweep the
// first axis is the member. What too few runs leave undefined is NaN.
type Statistics struct {
	// Count is the number of runs that reached each row, or in which the event happened.
	Count Array
	// Mean has the axes of [Result.Values]. So have Std, the standard deviation, which divides by
	// Count − 1, and SEM, the standard error of the mean. Those two are real.
	Mean, Std, SEM Array
	// Quantiles has one more axis before all, for the file's list. It is empty without one, and for an event.
	Quantiles Array
}

var errOnlyStatistics = errors.New("problem: the result keeps only statistics over its runs. Call Statistics, or remove statistics and quantiles from [ensemble]")

// withStatistics returns the result as one that has statistics, and the axis that a sweep gives them.
func (r *Result) withStatistics() (_ *result.Result, members []int, err error) {
	switch {
	case r.session == nil:
		return nil, nil, errClosed
	case r.inner.Ensemble == nil:
		return nil, nil, errors.New("problem: there are no statistics, since the file has no [ensemble]")
	}
	inner, err := r.tallied()
	if err == nil && inner.IsSweep() {
		members = []int{inner.Members()}
	}
	return inner, members, err
}

// Statistics returns those of a saved name in each row, or of a derivative, whose name is as in "dx/dk".
// If the file keeps every run, they are computed from the rows.
func (r *Result) Statistics(name string) (Statistics, error) {
	inner, members, err := r.withStatistics()
	if err != nil {
		return Statistics{}, err
	}
	i := slices.IndexFunc(inner.Saved, func(v result.Variable) bool { return v.Name == name })
	if i < 0 {
		_, err := r.saved(name)
		return Statistics{}, err
	}
	s, rows := inner.Statistics, append(members, inner.Rows)
	arrayOf := func(leading []int, measures ...result.Measure) Array {
		v, first := measures[0].Saved[i], result.Offset(measures[0].Saved, i)
		n, each := v.Floats(), len(s.Count)
		a := Array{Shape: slices.Concat(leading, v.Axes()), Complex: v.Complex, Data: make([]float64, len(measures)*each*n)}
		for k := range len(measures) * each {
			result.Transpose(a.Data[k*n:][:n], measures[k/each].Row(k%each/inner.Rows, k%inner.Rows)[first:][:n], v.Sites())
		}
		return a
	}
	all := Statistics{Count: Array{Shape: rows}, Mean: arrayOf(rows, s.Mean), Std: arrayOf(rows, s.Std), SEM: arrayOf(rows, s.Sem)}
	for _, n := range s.Count {
		all.Count.Data = append(all.Count.Data, float64(n))
	}
	if len(s.Quantiles) > 0 {
		all.Quantiles = arrayOf(append([]int{len(s.Quantiles)}, rows...), s.Quantiles...)
	}
	return all, nil
}

// EventStatistics returns the statistics of the time at which an event first happened in each run.
func (r *Result) EventStatistics(name string) (Statistics, error) {
	inner, members, err := r.withStatistics()
	if err != nil {
		return Statistics{}, err
	}
	event := slices.Index(inner.Events, name)
	if event < 0 {
		return Statistics{}, fmt.Errorf("problem: there is no event %s. %s", name, spec.Hint(name, inner.Events, "events"))
	}
	arrayOf := func(number func(result.Moments) float64) Array {
		a := Array{Shape: slices.Clone(members)}
		for events := range slices.Chunk(inner.Statistics.Events, len(inner.Events)) {
			a.Data = append(a.Data, number(events[event]))
		}
		return a
	}
	return Statistics{
		Count: arrayOf(func(m result.Moments) float64 { return float64(m.Count) }),
		Mean:  arrayOf(func(m result.Moments) float64 { return m.Mean }),
		Std:   arrayOf(func(m result.Moments) float64 { return m.Std }),
		SEM:   arrayOf(func(m result.Moments) float64 { return m.Sem }),
	}, nil
}
