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
func (s *search) evaluate(ctx context.Context, t optimize.Trial) (e optimize.Evaluation, err error) {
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
	job := s.Model.AimAt(t.X)
	err = pass.Attempt(ctx, label, job, func(r *result.Result) error {
		e.Cost = float64(r.Stats.Steps + r.Stats.Rejected)
		return s.read(&e, r, job.Rows)
	})
	return e, err
}

// read takes the values and their derivatives from a trial's rows. Rows after a stop count as
// the one at the stop, so that a guess whose run ends too soon still shows the way.
func (s *search) read(e *optimize.Evaluation, r *result.Result, rows int) error {
	reader, layout := r.NewReader(), s.Goal.Trial
	add := func(row []float64, of, float int, datum, weight float64) {
		e.Values = append(e.Values, weight*(row[layout.Of[of].Offset+float]-datum))
		for j := range layout.Directions {
			e.Jacobian = append(e.Jacobian, weight*row[layout.Place(of, float, j)])
		}
	}
	for i := range rows {
		row, ok := reader.Row(0, min(i, r.Rows-1))
		if !ok {
			return errors.Join(errors.New("cannot read the rows of a trial"), reader.Err())
		}
		for of, q := range layout.Of {
			for float := range q.Size {
				datum, weight := 0.0, 1.0
				if s.Aim == model.Match {
					d := s.Data[of]
					if datum = d.Values[i*q.Size+float]; d.Sigma != nil {
						weight = 1 / d.Sigma[i*q.Size+float]
					}
				}
				if !math.IsNaN(datum) {
					add(row, of, float, datum, weight)
				}
			}
		}
	}
	return nil
}
