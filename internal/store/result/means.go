package result

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"
)

const (
	// falseAlarms bounds the chance that any of an ensemble's means is said to differ when none does.
	falseAlarms = 1e-3
	// fewestRuns is the least count from which a standard error is trusted.
	fewestRuns = 10
	// From mostFreedom runs on, Student's law is the normal one.
	mostFreedom = 10_000
	// Runs whose spread is below noSpread of a name's size all agree. A mean then has no sampling
	// error, and may differ by a few times agreement of that size.
	noSpread, agreement = 1e-13, 1e-7
)

// A gap is the difference between a mean of the first ensemble and that of the second.
type gap struct {
	// size is the difference, errors is that in standard errors, and chance is that of one as large.
	size, errors, chance float64
	// what names the mean.
	what func() string
}

// A meansTest looks for the least likely among many gaps.
type meansTest struct {
	tested int
	worst  gap
}

// add compares two means, of values whose size is about scale.
func (t *meansTest) add(a, b Moments, scale float64, what func() string) {
	size, sem := math.Abs(a.Mean-b.Mean), math.Hypot(a.Sem, b.Sem)
	if min(a.Count, b.Count) < fewestRuns || math.IsNaN(size+sem) {
		return
	}
	if sem <= noSpread*scale {
		sem = agreement * scale
	}
	// The chance is that of Student's law for the smaller count, which errs on the safe side. Few gaps need it.
	errors := size / sem
	if t.tested++; !(errors > min(t.worst.errors, 3)) {
		return
	}
	freedom := float64(min(a.Count, b.Count, mostFreedom) - 1)
	chance := mathext.RegIncBeta(freedom/2, 0.5, freedom/(freedom+errors*errors))
	if t.worst.what == nil || chance < t.worst.chance || chance == t.worst.chance && errors > t.worst.errors {
		t.worst = gap{size, errors, chance, what}
	}
}

// differ allows for the number of means, by Bonferroni's rule.
func (t *meansTest) differ() bool {
	return t.worst.what != nil && t.worst.chance*float64(t.tested) < falseAlarms
}

// CompareMeans sets Errors to each saved name's largest difference between the means of an ensemble and those of a more
// accurate repeat, which has statistics. A notice says whether they differ by more than their errors.
func (r *Result) CompareMeans(repeat *Result) error {
	first, err := r.Tally()
	if err != nil {
		return err
	}
	var test meansTest
	r.Repeat, r.Errors, r.verdict = repeat, nil, nil
	say := func(format string, args ...any) { r.verdict = append(r.verdict, fmt.Sprintf(format, args...)) }
	for i, offset := range Offsets(r.Saved)[:len(r.Saved)] {
		r.Errors = append(r.Errors, Named{r.Saved[i].Name, test.addRows(first, repeat, r.Saved[i], offset)})
	}
	test.addEvents(first, repeat)

	switch worst := test.worst; {
	case test.tested == 0:
		say("the ensemble was repeated with shorter steps, but it takes %d runs with finite values to say whether the means differ by more than their errors.", fewestRuns)
	case test.differ():
		say("the means differ by more than their errors when the ensemble is repeated with shorter steps: %s moves by %.2g, which is %.3g standard errors. "+
			"Shorten the step or tighten the tolerance.", worst.what(), worst.size, worst.errors)
	default:
		say("the means agree within their errors when the ensemble is repeated with shorter steps. The least likely of %d differences is %.2g standard errors.", test.tested, worst.errors)
	}
	if repeat.Failures != r.Failures {
		say("%d runs failed in the repeat, and %d before. The means cover the rows that the runs reached.", repeat.Failures, r.Failures)
	}
	if float64(repeat.Stats.Steps) < 1.1*float64(r.Stats.Steps) {
		say("the repeat took hardly more steps, so it shares the error of the first ensemble. Something else sets the steps, such as a timed event. Give a step or max_step below its period.")
	}
	return nil
}

// addRows compares the means of a saved name, which starts at the given float. It returns their largest difference.
func (t *meansTest) addRows(first, repeat *Result, v Variable, offset int) (largest float64) {
	largest = math.NaN()
	at := func(r *Result, member, row, i int) Moments {
		s := r.Statistics
		n, std := s.Count[member*r.Rows+row], s.PartStd.Row(member, row)[offset+i]
		return Moments{n, s.Mean.Row(member, row)[offset+i], std, std / math.Sqrt(float64(n))}
	}
	floats := v.Floats()
	for member := range first.Members() {
		scale := 0.0
		for k := range first.Rows * floats {
			if size := math.Abs(at(first, member, k/floats, k%floats).Mean); size <= math.MaxFloat64 {
				scale = max(scale, size)
			}
		}
		for row := range first.Rows {
			key := member*first.Rows + row
			if first.Statistics.Count[key] == 0 || repeat.Statistics.Count[key] == 0 {
				continue
			}
			what := func() string { return fmt.Sprintf("the mean of %s %s", v.Name, first.nameRow(key)) }
			for i := range floats {
				t.add(at(first, member, row, i), at(repeat, member, row, i), scale, what)
			}
			largest = LargerError(largest, LargestDifference(v, first.Statistics.Mean.Row(member, row)[offset:][:floats], repeat.Statistics.Mean.Row(member, row)[offset:][:floats]))
		}
	}
	return largest
}

// addEvents compares the mean time of each event, and the share of the runs in which it happened.
func (t *meansTest) addEvents(first, repeat *Result) {
	runs := float64(first.Runs()) / float64(first.Members())
	share := func(m Moments) Moments {
		p := min(float64(m.Count)/runs, 1)
		return Moments{Count: int64(runs), Mean: p, Sem: math.Sqrt(p * (1 - p) / runs)}
	}
	for i, a := range first.Statistics.Events {
		b, name := repeat.Statistics.Events[i], first.Events[i%len(first.Events)]
		if first.IsSweep() {
			name += fmt.Sprint(" in member ", i/len(first.Events))
		}
		t.add(a, b, math.Abs(a.Mean), func() string { return "the mean time of the event " + name })
		t.add(share(a), share(b), 1, func() string { return "the share of the runs with the event " + name })
	}
}

// LargestDifference compares two values of a variable, and counts a complex entry by its modulus. It passes
// over an entry that is NaN in both, or the same infinity, and returns NaN if all are.
func LargestDifference(v Variable, x, y []float64) float64 {
	gap := func(i int) float64 {
		if math.IsNaN(x[i]) != math.IsNaN(y[i]) {
			return math.Inf(1)
		}
		return math.Abs(x[i] - y[i])
	}
	largest, sites := math.NaN(), v.Sites()
	for i := range x {
		switch {
		case !v.Complex:
			largest = LargerError(largest, gap(i))
		case i/sites%2 == 0:
			largest = LargerError(largest, math.Hypot(gap(i), gap(i+sites)))
		}
	}
	return largest
}
