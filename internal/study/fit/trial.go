package fit

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/numeric/optimize"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/wire"
	"github.com/cartan/cartan/internal/study/run"
	"github.com/cartan/cartan/internal/study/verify"
)

// A trial that turns stiff or nearly blows up could take for ever. So it gives up after stepGrowth times
// the steps of the point that the search comes from, or leastSteps if that is more.
const (
	stepGrowth = 20
	leastSteps = 2000
)

// evaluate runs the problem with its derivatives. A failed run's error is a *outcome.Failure.
func (s *search) evaluate(ctx context.Context, t optimize.Trial) (optimize.Evaluation, error) {
	e, err := s.attempt(ctx, t)
	n := len(t.X)
	e.Jacobian = make([]float64, n*len(e.Values))
	for j := 0; j < n && err == nil; j++ {
		h := 1e-5 * cmp.Or(math.Abs(t.X[j]), 1e-3)
		for _, side := range []float64{-h, h} {
			beside := t
			beside.X = append([]float64{}, t.X...)
			beside.X[j] += side
			var other optimize.Evaluation
			if other, err = s.attempt(ctx, beside); err != nil {
				break
			}
			for i, value := range other.Values {
				e.Jacobian[i*n+j] += value / (2 * side)
			}
		}
	}
	return e, err
}

func (s *search) attempt(ctx context.Context, t optimize.Trial) (e optimize.Evaluation, err error) {
	pass := s.Pass
	pass.Watch = s.progress.watchRun
	pass.Prepare = func(job *drive.Job) {
		if s.Prepare != nil {
			s.Prepare(job)
		}
		if t.UsualCost > 0 {
			run.Adjust(job, func(_ int, m *drive.Member) {
				m.MaxSteps = min(cmp.Or(m.MaxSteps, drive.DefaultMaxSteps), int64(max(stepGrowth*t.UsualCost, leastSteps)))
			})
		}
		if t.Fine {
			verify.Refine(job, t.UsualCost)
		}
	}
	s.note()
	label := fmt.Sprintf("at %x, fine %v", sha256.Sum256(wire.Canonical(t.X)), t.Fine)
	err = pass.Attempt(ctx, label, s.Model.AimAt(t.X), func(r *result.Result) error {
		e.Cost = float64(r.Stats.Steps + r.Stats.Rejected)
		return s.read(&e, r)
	})
	return e, err
}

// read takes the values from a trial's rows. Rows after a stop count as the one at
// the stop, so that a guess whose run ends too soon still shows the way.
func (s *search) read(e *optimize.Evaluation, r *result.Result) error {
	reader := r.NewReader()
	row := func(i int) []float64 {
		values, _ := reader.Row(0, min(i, r.Rows-1))
		return values
	}
	if s.Aim != model.Match {
		e.Values = append(e.Values, row(0)...)
	}
	for _, d := range s.Data {
		q := s.Model.Saved[d.Saved]
		for first := 0; first < len(d.Values); first += q.Size {
			values := row(first / q.Size)
			if values == nil {
				return errors.Join(errors.New("cannot read the rows of a trial"), reader.Err())
			}
			for k, datum := range d.Values[first:][:q.Size] {
				if weight := 1.0; !math.IsNaN(datum) {
					if d.Sigma != nil {
						weight = 1 / d.Sigma[first+k]
					}
					e.Values = append(e.Values, weight*(values[q.Offset+k]-datum))
				}
			}
		}
	}
	return reader.Err()
}
