package drive_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/drive/events"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/internal/solver/methods"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// A transcript records every call of a sink, by member.
type transcript struct {
	sync.Mutex
	calls map[int][]string
}

func (s *transcript) add(member int, call string) error {
	s.Lock()
	defer s.Unlock()
	s.calls[member] = append(s.calls[member], call)
	return nil
}

func (s *transcript) Row(member, row int, t float64, values []float64) error {
	return s.add(member, fmt.Sprint("row", row, t, values))
}

func (s *transcript) Event(member, event int, t float64, values []float64) error {
	return s.add(member, fmt.Sprint("event", event, t, values))
}

func (s *transcript) Step(member int, t, h float64, drift []float64) error {
	return s.add(member, fmt.Sprint("step", t, h, drift))
}

func (s *transcript) End(member int, o *outcome.Outcome) error {
	ended := *o
	ended.Failure = nil
	return s.add(member, fmt.Sprint("end", ended, o.Failure))
}

// kicked is a sweep of tops with a break, a conserved value, and an event that jumps.
func kicked(method *rk.Tableau, step float64, members, threads int) *drive.Job {
	return &drive.Job{
		States: []drive.State{{Name: "m", Space: space.Sphere(2)}}, Span: [2]float64{0, 9},
		Method: methods.OfTableau(method), Terms: space.Exact, Fixed: step != 0, Rows: 7, Time: func(row int) float64 { return 1.5 * float64(row) },
		Conserved: []int{1}, Events: []events.Event{{Name: "kick", Sets: []int{0}}}, Breaks: []float64{2.2}, Trace: true,
		Members: members, Lanes: members > 1, Threads: threads,
		NewSystem: func(w, _ int) (*drive.System, error) {
			each := func(f func(dst []float64, t, x, y, z float64)) equation.Func {
				return func(dst, t, m []float64, lo, hi int) {
					for l := lo; l < hi; l++ {
						f(dst[l:], t[l], m[l], m[w+l], m[2*w+l])
					}
				}
			}
			jump := each(func(dst []float64, _, x, y, z float64) { dst[0], dst[w], dst[2*w] = x, -y, z })
			return &drive.System{
				Load: func(_, member int, m *drive.Member) error {
					m.Start[2], m.Start[0] = math.Sincos(0.9 + 0.01*float64(member))
					m.Step, m.Tolerance = step, 1e-6
					return nil
				},
				Equation: equation.Equation{Rate: each(func(dst []float64, t, x, y, z float64) {
					if t > 2.2 {
						z *= 2
					}
					dst[0], dst[w], dst[2*w] = y*z/2, -z*x, x*y/2
					if t > 2.2 {
						dst[2*w] *= 2
					}
				})},
				Conserved: each(func(dst []float64, _, x, _, z float64) { dst[0] = z*z - x*x }),
				Functions: events.Functions{
					When: each(func(dst []float64, _, x, _, _ float64) { dst[0] = x }),
					Jump: func(_ int, dst, t, y []float64, lo, hi int) { jump(dst, t, y, lo, hi) },
				},
			}, nil
		},
	}
}

// stamped is kicked at Unix time stamps, with a phase whose rounding is noise, and with a
// burst after the break that needs steps far below the rounding of time.
func stamped(method *rk.Tableau, step float64, members, threads int) *drive.Job {
	const start = 1.7e9
	job := kicked(method, step, members, threads)
	job.Span, job.Breaks, job.Time = [2]float64{start, start + 9}, []float64{start + 2.2}, func(row int) float64 { return start + 1.5*float64(row) }
	job.States = append(job.States, drive.State{Name: "c", Space: space.Euclidean(1)})
	newSystem := job.NewSystem
	job.NewSystem = func(w, threads int) (*drive.System, error) {
		system, err := newSystem(w, threads)
		rate, jump := system.Rate, system.Jump
		system.Rate = func(dst, t, y []float64, lo, hi int) {
			rate(dst, t, y, lo, hi)
			for l := lo; l < hi; l++ {
				if dst[3*w+l] = 100 * math.Cos(1.1*t[l]) * y[l]; t[l] > start+2.2 && step == 0 {
					dst[3*w+l] += 1e12 * math.Exp(-y[3*w+l]*y[3*w+l]/1e4)
				}
			}
		}
		system.Jump = func(event int, dst, t, y []float64, lo, hi int) {
			jump(event, dst, t, y, lo, hi)
			copy(dst[3*w+lo:3*w+hi], y[3*w+lo:])
		}
		return system, err
	}
	return job
}

// faint is kicked with a vector whose entries earn notices: one stays small, one falls
// and grows again, and one passes a pole.
func faint(method *rk.Tableau, step float64, members, threads int) *drive.Job {
	job := kicked(method, step, members, threads)
	job.States = append(job.States, drive.State{Name: "c", Space: space.WithScales(space.Euclidean(3), []float64{1, 2, 3})})
	newSystem := job.NewSystem
	job.NewSystem = func(w, threads int) (*drive.System, error) {
		system, err := newSystem(w, threads)
		load, rate, jump := system.Load, system.Rate, system.Jump
		system.Load = func(lane, member int, m *drive.Member) error {
			err := load(lane, member, m)
			m.Start[4], m.Tolerance = 1, 1e-3
			return err
		}
		system.Rate = func(dst, t, y []float64, lo, hi int) {
			rate(dst, t, y, lo, hi)
			for l := lo; l < hi; l++ {
				dst[3*w+l], dst[4*w+l], dst[5*w+l] = 1e-12*y[l], 4*math.Tanh(t[l]-4)*y[4*w+l], 1e-3/(t[l]-7.1)
			}
		}
		system.Jump = func(event int, dst, t, y []float64, lo, hi int) {
			jump(event, dst, t, y, lo, hi)
			for at := 3 * w; at < 6*w; at += w {
				copy(dst[at+lo:at+hi], y[at+lo:])
			}
		}
		return system, err
	}
	return job
}

// sinking is a sweep of dead balls on a floor so high that they take many steps to sink out of its rounding.
func sinking(method *rk.Tableau, step float64, members, threads int) *drive.Job {
	const floor = 0x1p44
	job := kicked(method, step, members, threads)
	job.States, job.Conserved = []drive.State{{Name: "h", Space: space.Euclidean(1)}, {Name: "v", Space: space.Euclidean(1)}}, nil
	job.Events[0].Sets, job.Breaks = []int{1}, floats.Span(make([]float64, 20), 0.4, 8)
	job.NewSystem = func(w, _ int) (*drive.System, error) {
		return &drive.System{
			Load: func(_, member int, m *drive.Member) error {
				m.Start[0], m.Start[1], m.Step, m.Tolerance = floor+0.25, -1e-4*float64(member), step, 1e-6
				return nil
			},
			Equation: equation.Equation{Rate: func(dst, _, y []float64, lo, hi int) {
				for l := lo; l < hi; l++ {
					dst[l], dst[w+l] = y[w+l], -0.03
				}
			}},
			Functions: events.Functions{
				When: func(dst, _, y []float64, lo, hi int) {
					for l := lo; l < hi; l++ {
						dst[l] = y[l] - floor
					}
				},
				Jump: func(_ int, dst, _, _ []float64, lo, hi int) { clear(dst[w+lo : w+hi]) },
			},
		}, nil
	}
	return job
}

func TestAJobResumedAfterEveryStepKeepsItsBits(t *testing.T) {
	t.Run("within a rebound", func(t *testing.T) { resumeAfterEveryStep(t, sinking) })
	t.Run("from 0", func(t *testing.T) { resumeAfterEveryStep(t, kicked) })
	t.Run("with notices", func(t *testing.T) { resumeAfterEveryStep(t, faint) })
	t.Run("far from 0", func(t *testing.T) { resumeAfterEveryStep(t, stamped) })
}

func resumeAfterEveryStep(t *testing.T, newJob func(method *rk.Tableau, step float64, members, threads int) *drive.Job) {
	expired, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	for _, test := range []struct {
		method  *rk.Tableau
		step    float64
		members int
	}{{rk.DOP853(), 0, 1}, {rk.DOPRI5(), 0, 130}, {rk.RK4(), 0.5, 40}, {rk.Radau5(), 0, 3}, {rk.Gauss4(), 0.5, 1}, {rk.Symplectic2(), 0.5, 2}} {
		if test.method.Name == "symplectic2" && len(newJob(test.method, 0, 1, 1).States) > 1 {
			continue // The method is for spheres alone.
		}
		want, got := &transcript{calls: map[int][]string{}}, &transcript{calls: map[int][]string{}}
		unbroken, err := drive.NewRunner(newJob(test.method, test.step, test.members, 1), want)
		if err != nil || unbroken.Run(t.Context()) != nil || unbroken.Fraction() != 1 {
			t.Fatal(test.method.Name, err)
		}
		var progress outcome.Progress
		pauses := 0
		for err = context.DeadlineExceeded; err != nil; pauses++ {
			r, _ := drive.NewRunner(newJob(test.method, test.step, test.members, 1+pauses%3), got)
			if err = r.Resume(progress); err == nil {
				err = r.Run(expired)
			}
			if progress = r.Progress(); err != nil && !errors.Is(err, context.DeadlineExceeded) {
				t.Fatal(test.method.Name, err)
			}
		}
		if pauses < 10 || !reflect.DeepEqual(got.calls, want.calls) {
			t.Errorf("%s after %d pauses:\n%q\nunbroken:\n%q", test.method.Name, pauses, got.calls[0], want.calls[0])
		}
	}
}

func TestAJobCancelledWithinAnImplicitStepResumesToTheSameBits(t *testing.T) {
	for _, method := range []*rk.Tableau{rk.Radau5(), rk.Gauss4()} {
		newJob := func() *drive.Job { return kicked(method, 0.5, 1, 1) }
		want := &transcript{calls: map[int][]string{}}
		if unbroken, err := drive.NewRunner(newJob(), want); err != nil || unbroken.Run(t.Context()) != nil {
			t.Fatal(method.Name, err)
		}
		for cancelAt := 1; cancelAt < 200; cancelAt += 7 {
			ctx, cancel := context.WithCancel(t.Context())
			job, got, calls := newJob(), &transcript{calls: map[int][]string{}}, 0
			job.NewSystem = func(width, threads int) (*drive.System, error) {
				system, err := newJob().NewSystem(width, threads)
				rate := system.Rate
				system.Rate = func(dst, t, y []float64, lo, hi int) {
					if calls++; calls == cancelAt {
						cancel()
					}
					rate(dst, t, y, lo, hi)
				}
				return system, err
			}
			first, _ := drive.NewRunner(job, got)
			err := first.Run(ctx)
			cancel()
			second, _ := drive.NewRunner(newJob(), got)
			if !errors.Is(err, context.Canceled) || second.Resume(first.Progress()) != nil || second.Run(t.Context()) != nil {
				t.Fatalf("%s, cancelled at evaluation %d: %v", method.Name, cancelAt, err)
			}
			if !reflect.DeepEqual(got.calls, want.calls) {
				t.Fatalf("%s, cancelled at evaluation %d:\n%q\nunbroken:\n%q", method.Name, cancelAt, got.calls[0], want.calls[0])
			}
		}
	}
}

func TestForeignProgressIsRefused(t *testing.T) {
	member := outcome.Snapshot{State: make([]float64, 3), Drift: []float64{0}}
	for name, progress := range map[string]outcome.Progress{
		"more members": {Next: 5},
		"another size": {Next: 1, Running: []outcome.Snapshot{{}}},
		"no memory":    {Next: 1, Running: []outcome.Snapshot{member}},
	} {
		r, err := drive.NewRunner(kicked(rk.DOP853(), 0, 1, 1), &transcript{})
		if err == nil {
			err = r.Resume(progress)
		}
		if err == nil {
			err = r.Run(t.Context())
		}
		if !errors.Is(err, drive.ErrForeignProgress) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// Stored checkpoints hold a lane's memory in these sections. A mix-up of two fields
// can leave a resumed run within its tolerance, where the samples would miss it.
func TestALanesMemoryKeepsItsSectionsAndTheirOrder(t *testing.T) {
	expired, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	r, _ := drive.NewRunner(kicked(rk.RK4(), 0.25, 1, 1), &transcript{calls: map[int][]string{}})
	for range 2 {
		_ = r.Run(expired)
	}
	lane := r.Progress().Running[0]
	z, x := math.Sincos(0.9)
	for name, want := range map[string][]float64{
		"pace": {0.25, 0.5, 0, 2}, "row": {1}, "drift": {z*z - x*x}, "crossings": {lane.State[0], 1, 0, 0, 0, 0, 0, 0}, "notices": {0}, "stepper": {1},
	} {
		if !floats.EqualApprox(lane.Memory[name], want, 1e-15) {
			t.Errorf("%s: got %v, want %v", name, lane.Memory[name], want)
		}
	}
}
