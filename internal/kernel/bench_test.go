package kernel

import (
	"fmt"
	"testing"
)

// top is a step of Euler's method on a rigid body, with the result normalised.
func top(g *Graph) []Output {
	var m, next [3]Expr
	for i := range m {
		m[i] = g.Load(Ref{0, i * benchLanes})
	}
	for i := range m {
		next[i] = m[i].Add(g.Uniform(Ref{Arg: 1}).Mul(m[(i+1)%3].Mul(m[(i+2)%3]).Scale(float64(i) - 0.7)))
	}
	scale := Poly(Dot(next[:], next[:]), sinSeries)
	var outputs []Output
	for i := range m {
		outputs = append(outputs, Store(Ref{2, i * benchLanes}, next[i].Mul(scale)))
	}
	return outputs
}

const benchLanes = 256

func benchmarkRun(b *testing.B, name string, outputs ...Output) {
	p, f := Compile(outputs...), Frame{Args: normalVectors(3, 3*benchLanes)}
	for _, level := range Levels() {
		for _, lanes := range []int{1, benchLanes} {
			b.Run(fmt.Sprintf("%s/%v/%d", name, level, lanes), func(b *testing.B) {
				defer Force(level)()
				for range b.N {
					p.Run(&f, 0, lanes)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*lanes), "ns/lane")
			})
		}
	}
}

func BenchmarkRun(b *testing.B) {
	g := NewGraph()
	x, out := g.Load(Ref{}), Ref{Arg: 2}
	benchmarkRun(b, "copy", Store(out, x))
	benchmarkRun(b, "sum", Sum(out, x.Mul(x)))
	benchmarkRun(b, "top", top(g)...)
	benchmarkRun(b, "sin", Store(out, x.Sin()))
	benchmarkRun(b, "exp", Store(out, x.Exp()))
	benchmarkRun(b, "log", Store(out, x.Abs().Log()))
	benchmarkRun(b, "pow", Store(out, x.Abs().Pow(x)))
}

func BenchmarkCompileAndFirstRun(b *testing.B) {
	g := NewGraph()
	outputs := append(top(g), Store(Ref{Arg: 3}, g.Load(Ref{}).Sin()))
	f := Frame{Args: normalVectors(4, 3*benchLanes)}
	for b.Loop() {
		Compile(outputs...).Run(&f, 0, 16)
	}
	b.ReportMetric(float64(Compile(outputs...).Len()), "operations")
}

func BenchmarkVectors(b *testing.B) {
	const n = 1024
	v := normalVectors(4, n)
	b.Run("dot", func(b *testing.B) {
		for b.Loop() {
			DotVec(v[0], v[1])
		}
	})
	b.Run("combine", func(b *testing.B) {
		for b.Loop() {
			Combine(v[3], []float64{1, 2, 3}, v)
		}
	})
}
