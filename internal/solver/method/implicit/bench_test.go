package implicit_test

import (
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/internal/solver/method/implicit"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// BenchmarkStiff solves two stiff problems by radau5 and by dop853 at the default
// tolerance. It reports dop853's time as a multiple of radau5's, and fails if
// that is below 20 or if the two disagree.
func BenchmarkStiff(b *testing.B) {
	for _, p := range implicit.StiffProblems() {
		problem := cartan.Problem{Space: p.Space, Rate: p.Rate, Start: p.Start, Span: [2]float64{0, p.End}}
		solve := func(b *testing.B, m *rk.Tableau) (end []float64, seconds float64) {
			var sol *cartan.Solution
			for b.Loop() {
				var err error
				if sol, err = cartan.Solve(b.Context(), problem, cartan.Options{Method: m}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(sol.Stats.Evaluations), "evaluations")
			return sol.Final, b.Elapsed().Seconds() / float64(b.N)
		}
		var want []float64
		var fast float64
		b.Run(p.Name+"/radau5", func(b *testing.B) { want, fast = solve(b, rk.Radau5()) })
		b.Run(p.Name+"/dop853", func(b *testing.B) {
			got, slow := solve(b, rk.DOP853())
			if want == nil {
				return
			}
			b.ReportMetric(slow/fast, "×radau5")
			if d, err := space.Distance(p.Space, got, want); err != nil || !(d < 1e-7) || slow < 20*fast {
				b.Errorf("the ends are %g apart (%v), and radau5 is %.3g times as fast", d, err, slow/fast)
			}
		})
	}
}
