package noise_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// The tests of this package take means over one step by quadrature, so no seed can make one pass.

// compile returns the job of a file, with settings that are separated by semicolons.
func compile(t *testing.T, text, settings string) *drive.Job {
	t.Helper()
	m, err := model.Compile(model.Source{Name: "f", Raw: []byte(text), Settings: strings.FieldsFunc(settings, func(r rune) bool { return r == ';' })})
	if err != nil {
		t.Fatal(settings, ": ", err)
	}
	return m.Job()
}

// lastRows is a sink that keeps each member's last row.
type lastRows struct {
	t    *testing.T
	rows [][]float64
}

func (s *lastRows) Row(member, _ int, _ float64, values []float64) error {
	s.rows[member] = slices.Clone(values)
	return nil
}

func (*lastRows) Event(int, int, float64, []float64) error    { return nil }
func (*lastRows) Step(int, float64, float64, []float64) error { return nil }

func (s *lastRows) End(_ int, o *outcome.Outcome) error {
	if o.Failure != nil {
		s.t.Fatal(o.Failure)
	}
	return nil
}

func solve(t *testing.T, job *drive.Job) [][]float64 {
	t.Helper()
	sink := &lastRows{t, make([][]float64, job.Members)}
	job.Threads = 1
	r, err := drive.NewRunner(job, sink)
	if err == nil {
		err = r.Run(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return sink.rows
}

// A rule is a quadrature for so many standard normals.
type rule func(normals int) (nodes [][]float64, weights []float64)

// axes is exact for polynomials of degree 3.
func axes(normals int) (nodes [][]float64, weights []float64) {
	for i := range 2 * normals {
		z := make([]float64, normals)
		z[i/2] = math.Sqrt(float64(normals)) * float64(1-i%2*2)
		nodes, weights = append(nodes, z), append(weights, 0.5/float64(normals))
	}
	return nodes, weights
}

// hermite is Gauss's rule with three nodes for each normal, which is exact for degree 5.
func hermite(normals int) (nodes [][]float64, weights []float64) {
	if normals == 0 {
		return [][]float64{nil}, []float64{1}
	}
	fewer, shares := hermite(normals - 1)
	for i, z := range fewer {
		for k, share := range []float64{1.0 / 6, 2.0 / 3, 1.0 / 6} {
			nodes, weights = append(nodes, append(slices.Clone(z), float64(k-1)*math.Sqrt(3))), append(weights, shares[i]*share)
		}
	}
	return nodes, weights
}

// meanAfterOneStep returns the mean of the last row of a job whose span is one step. The rate sees the nodes of a rule
// in place of the normals that the driver draws.
func meanAfterOneStep(t *testing.T, job *drive.Job, quadrature rule) []float64 {
	t.Helper()
	system, err := job.NewSystem(1, 1)
	if err != nil {
		t.Fatal(err)
	}
	entries, pieces, h := 0, 1, math.Abs(job.Span[1]-job.Span[0])
	for _, n := range system.Noises {
		entries += len(n.Values)
	}
	if job.Method.Properties().Order > 2 {
		pieces = 2
	}
	nodes, weights := quadrature(pieces * entries)
	var z []float64
	var written float64
	load, rate := system.Load, system.Rate
	system.Timeless = false
	system.Load = func(lane, member int, m *drive.Member) error {
		z = nodes[member]
		return load(lane, 0, m)
	}
	system.Rate = func(dst, times, y []float64, lo, hi int) {
		// A value other than 0 and the last one written shows that the driver has begun a piece.
		if value := system.Noises[0].Values[0]; value != written && value != 0 {
			rest, second := z, math.Sqrt2
			if times[0] != job.Span[0] {
				second = -second
			}
			for _, n := range system.Noises {
				for i := range n.Values {
					if n.Values[i] = rest[0] / math.Sqrt(h); pieces == 2 {
						n.Values[i] += second * rest[1] / math.Sqrt(h)
					}
					rest = rest[pieces:]
				}
			}
			written = system.Noises[0].Values[0]
		}
		rate(dst, times, y, lo, hi)
	}
	job.Members, job.NewSystem = len(nodes), func(int, int) (*drive.System, error) { return system, nil }
	var mean []float64
	for member, row := range solve(t, job) {
		if mean == nil {
			mean = make([]float64, len(row))
		}
		for i, x := range row {
			mean[i] += weights[member] * x
		}
	}
	return mean
}
