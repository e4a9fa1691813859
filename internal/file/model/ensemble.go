package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/store/result"
)

// MaxQuantiles bounds the list of an ensemble's quantiles.
const MaxQuantiles = 1001

// An Ensemble is the [ensemble] table. Its runs are the last axis of the sweep.
type Ensemble struct {
	Runs int
	// Statistics says that only statistics over the runs are kept.
	Statistics bool
	// Quantiles are the shares of the runs, from 0 to 1, whose quantiles are wanted.
	Quantiles []float64
}

func (b *builder) readEnsemble() error {
	e := b.File.Ensemble
	if e == nil {
		return nil
	}
	given, err := b.real(e.Runs, "runs")
	if err != nil {
		return err
	}
	runs, err := count(given, e.Runs, "runs", 1, MaxMembers)
	if err != nil {
		return err
	}
	if all := float64(b.job.Members) * float64(runs); all > MaxMembers {
		return e.Runs.Mistake(fmt.Sprintf("the sweep's %d members have %.3g runs in all, beyond the limit of %g", b.job.Members, all, MaxMembers),
			"Take fewer runs, or shorten the swept lists.")
	}
	b.job.Members *= runs
	b.Sweep = append(b.Sweep, Axis{Name: e.Name, Count: runs})
	b.Ensemble = &Ensemble{Runs: runs, Statistics: e.Statistics}
	if e.Quantiles != nil {
		b.Ensemble.Quantiles, err = b.quantiles(e.Quantiles)
	}
	return err
}

func (b *builder) quantiles(v *spec.Value) ([]float64, error) {
	shares, err := b.reals(v, "quantiles",
		counted(v, 1, MaxQuantiles, fmt.Sprintf("%%d quantiles are beyond the limit of %d", MaxQuantiles), "Ask for fewer."))
	for i, q := range shares {
		if q < 0 || q > 1 {
			return nil, itemOf(v, i).Mistake(fmt.Sprintf("the quantile %v is not between 0 and 1", q), "Give shares and not percentages, as in quantiles = [0.05, 0.5, 0.95].")
		}
	}
	return shares, err
}

// noticeIdleChance mentions a seed or runs that change nothing.
func (b *builder) noticeIdleChance() {
	if b.job.Noisy || slices.ContainsFunc(b.File.Events, func(e spec.Event) bool { return e.Hazard != nil }) {
		return
	}
	if seed := b.File.Solver.Seed; seed != nil && !b.scope.SeedsDraws() {
		b.notice(seed.At, "seed has no effect, since the problem has no noise, diffusion or hazard. It selects only those draws of rand and randn that use run or a counter, as randn([1, run], 3) does.")
	}
	if e := b.File.Ensemble; e != nil && b.Ensemble.Runs > 1 && !b.scope.IsUsed(e.Name) {
		b.notice(e.At, fmt.Sprintf("all runs are the same, since there is no noise, diffusion or hazard, and no formula uses %s. Put it in the seed of each draw, as in randn([1, %[1]s], 3).", e.Name))
	}
}

// keptMembers counts the members whose rows are kept, in memory or on disk.
func (m *Model) keptMembers() int {
	if e := m.Ensemble; e != nil && e.Statistics && e.Quantiles == nil {
		return m.job.Members / e.Runs
	}
	return m.job.Members
}

// fitStatistics refuses statistics that cannot fit in memory.
func (b *builder) fitStatistics() error {
	e := b.Ensemble
	if e == nil || !e.Statistics || b.Source.RunsElsewhere {
		return nil
	}
	members, floats := b.job.Members/e.Runs, b.Job().Saved
	needed := result.StatisticsBytes(members, b.job.Rows, floats, len(b.File.Events), len(e.Quantiles))
	for _, l := range memoryLimits() {
		if needed > float64(l.Bytes) {
			return b.File.Ensemble.At.Mistake(
				fmt.Sprintf("the statistics of %.3g numbers need %.0f MB, and %s is %d MB", float64(members)*float64(b.job.Rows)*float64(floats), needed/1e6, l.Name, l.Bytes/1e6),
				"Under [output], ask for fewer samples, or save a summary such as average(m). Or use "+l.Remedy+".")
		}
	}
	return nil
}

// runOf returns the number of a member's run.
func (m *Model) runOf(member int) int {
	if m.Ensemble == nil {
		return 0
	}
	return member % m.Ensemble.Runs
}

// isSeed reports whether x is a whole number that no other rounds to.
func isSeed(x float64) bool { return x == math.Trunc(x) && math.Abs(x) < 1<<53 }
