package bounds

import (
	"math/rand/v2"
	"testing"

	"github.com/cartan/cartan/internal/formula/flow"
)

// at returns the value of an expression of the times alone.
func at(g *flow.Graph, e expr, times ...float64) float64 {
	x, _ := flow.NewRewriter(g.Graph, func(r *flow.Rewriter, e expr) expr {
		if flow.ReadsMemory(e) {
			return g.Const(times[e.Ref().Offset])
		}
		return r.Rebuild(e)
	}).Rewrite(e).Constant()
	return x
}

func TestEnclosuresHoldEveryValueOfTheStretch(t *testing.T) {
	g, random := flow.NewGraph(flow.DefaultLimits, nil), rand.New(rand.NewPCG(1, 2))
	x := g.Scalar(g.Time, stretchStart)
	for i, e := range []expr{
		x.Sin().Mul(x), x.Scale(3).Cos().Exp(), x.Plus(-1).Abs().Sqrt(), g.One.Div(x.Mul(x).Plus(0.1)), x.Mul(x).Sub(x.Scale(2)).Plus(1),
		x.Cosh().Log().Sub(x.Tanh()), x.Sin().Max(x.Cos()), x.Cos().Pow(g.Const(20)), x.Scale(3).Mul(x), x.Tan().Atan(),
	} {
		c := newEncloser(g, stretchEnd).over(e)
		for range 100 {
			from, to := 2*random.NormFloat64(), 2*random.NormFloat64()
			inside := at(g, e, from+random.Float64()*(to-from))
			if lo, hi := at(g, c.lo, from, to), at(g, c.hi, from, to); !(lo-1e-12 <= inside && inside <= hi+1e-12) {
				t.Fatalf("expression %d is %v between %v and %v, outside [%v, %v]", i, inside, from, to, lo, hi)
			}
		}
	}
}
