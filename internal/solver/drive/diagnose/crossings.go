package diagnose

import (
	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/kernel"
)

// ScreenCrossings has those lanes of a wide block visited whose step may have passed over an edge.
// A step from y that is shorter than 1 in the metric at y cannot reach one.
func (in *Inspector) ScreenCrossings() {
	b := in.b
	if in.crossings == nil || b.Width == 1 {
		return
	}
	const y, next, stands, nextVisit = 0, 1, 2, 3
	if in.screen == nil {
		in.screen = kernel.Trace(func(g *kernel.Graph) []kernel.Output {
			visit, one := g.Load(kernel.Ref{Arg: nextVisit}), g.Const(1)
			sooner := g.Const(0)
			for _, f := range in.crossings {
				from, step := make(lanes.Vec, f.Space.Size()), make(lanes.Vec, f.Space.Size())
				for i := range from {
					from[i] = g.Load(kernel.Ref{Arg: y, Offset: (f.Offset + i) * b.Width})
					step[i] = g.Load(kernel.Ref{Arg: next, Offset: (f.Offset + i) * b.Width}).Sub(from[i])
				}
				chart := geometry.Of(f.Traits.Intrinsic).LaneChart(0)
				_, length2 := chart.Normal2(chart.Center(from, one), step)
				sooner = length2.Less(one).Select(sooner, g.Load(kernel.Ref{Arg: stands}))
			}
			return []kernel.Output{kernel.Store(kernel.Ref{Arg: nextVisit}, sooner.Select(g.Const(0), visit))}
		})
	}
	in.frame.Args = append(in.frame.Args[:0], b.Y, b.Next, in.pacer.Stands, in.pacer.NextVisit)
	in.screen.Run(&in.frame, 0, b.Width)
}
