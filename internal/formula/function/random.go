package function

import (
	"math"

	"github.com/cartan/cartan/internal/formula/flow"
)

// The draws of rand and randn are part of the file format: a change here changes results. They use only operations
// that IEEE 754 rounds exactly, and each product is converted so that no compiler fuses it with a sum.

// randomArray is a function whose entries are draw(key), for keys that depend on the seed, the site and the entry.
func randomArray(name string, draw func(key uint64) float64) Function {
	f := ofSome(name+"(seed, n) or "+name+"(seed, n, m)", 2, 3, func(g *Context, args ...*node) *node {
		seed := args[0]
		g.need(!seed.IsMatrix() && !seed.Complex, "the seed of "+name, "a real number, or a list of them", seed)
		if g.ClassOf(seed).Has(flow.Changing) {
			g.At.Fail("Use a constant seed, or one from [sweep]. For fresh numbers at each event, give the event a counter k and use the seed [1, k].",
				"the seed of %s changes during the run, but %[1]s is a fixed draw, not noise", name)
		}
		seeds := []*node{seed}
		if g.SolverSeed != nil {
			seeds = append(seeds, g.SolverSeed)
		}
		var routine flow.Routine = func(out []float64, in [][]float64, site int) error {
			var key uint64
			if len(in) > 1 && in[1][0] != 0 {
				key = mix(^math.Float64bits(in[1][0]))
			}
			for _, x := range in[0] {
				key = mix(key + math.Float64bits(x+0)) // adding zero makes −0 the seed 0
			}
			key = mix(key + uint64(site))
			for i := range out {
				out[i] = draw(mix(key + uint64(i)))
			}
			return nil
		}
		s := shape{Dims: g.sizes(name, args[1:]...), Gridded: seed.Gridded || g.Grid.Sites > 0 && !g.Siteless}
		return g.Invoke(flow.Call{Name: name, Start: func(int) flow.Routine { return routine }}, s, seeds...)
	})
	f.Random = true
	return f
}

// uniform returns a key's number in [0, 1). It is independent of the key's normal number, which starts from key + 1.
func uniform(key uint64) float64 { return float64(mix(key)>>11) / (1 << 53) }

// mix is one step of SplitMix64.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// normal returns a key's standard normal number, by Marsaglia's polar method.
func normal(key uint64) float64 {
	signed := func() float64 {
		key++
		return float64(int64(mix(key))>>11) / (1 << 52)
	}
	for {
		u, v := signed(), signed()
		if s := float64(u*u) + float64(v*v); s > 0 && s < 1 {
			return u * math.Sqrt(-2*portableLog(s)/s)
		}
	}
}

// portableLog is log x = k·log 2 + 2·atanh((m − 1)/(m + 1)), for x = m·2ᵏ with m
// near 1. That of package math differs between processors.
func portableLog(x float64) float64 {
	m, k := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, k = 2*m, k-1
	}
	z := (m - 1) / (m + 1)
	series := 0.0
	for n := 21.0; n > 0; n -= 2 {
		series = float64(series*float64(z*z)) + 1/n
	}
	return float64(float64(k)*math.Ln2) + float64(2*z*series)
}
