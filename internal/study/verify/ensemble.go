package verify

import (
	"context"
	"errors"
	"fmt"

	"github.com/cartan/cartan/internal/numeric/memory"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/study/run"
)

const (
	// ensembleSplit is the factor by which the repeat of an ensemble shortens its steps.
	ensembleSplit = 4
	// otherSeed is a bit that no seed of a problem file has changed.
	otherSeed = 1 << 62
)

// estimateMeans repeats an ensemble with shorter steps, and compares the means.
func estimateMeans(ctx context.Context, s *run.Session, first *result.Result) error {
	header := s.Header.WithStatistics()
	for _, limit := range memory.Limits() {
		if needed := 2 * header.StatisticsBytes(); needed > float64(limit.Bytes) {
			return fmt.Errorf("the means of two ensembles need %.0f MB, and %s is %d MB. Save less, or use %s", needed/1e6, limit.Name, limit.Bytes/1e6, limit.Remedy)
		}
	}
	job := s.Model.Job()
	r := newRefinement(job)
	r.split = ensembleSplit
	if job.Noisy {
		// At another step the same numbers are other noise. The test of the means needs it to be independent.
		run.Adjust(job, func(_ int, m *drive.Member) { m.Seed ^= otherSeed })
	}
	repeat, err := run.Pass{Session: s, Task: "verifying", Prepare: r.apply}.RecordAs(ctx, header, job)
	switch {
	case err != nil:
		return err
	case repeat.Status == result.Interrupted:
		first.Status, first.Message = result.Interrupted, "interrupted while verifying"
		return errors.New("the second ensemble was interrupted")
	}
	return first.CompareMeans(repeat)
}
