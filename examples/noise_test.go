package examples_test

import (
	"math"
	"testing"
)

// The mean time to reach z = −0.8 is ∫ dz exp(−σz²)/(D(1 − z²)) ∫ exp(σu²) du, with u from z to 1, σ = 1/2T and D = T/2.
func TestAWarmParticleSwitchesInBrownsTime(t *testing.T) {
	const sigma, diffusion, points = 3, 1.0 / 12, 20000
	dz, inner, want := 1.8/points, 0.0, 0.0
	for i := range points {
		z := 1 - (float64(i)+0.5)*dz
		weight := math.Exp(sigma*z*z) * dz
		want += (inner + weight/2) * math.Exp(-sigma*z*z) / (diffusion * (1 - z*z)) * dz
		inner += weight
	}
	s := solve(t, "neel-brown")
	switched, err := s.EventStatistics("switched")
	if err != nil {
		t.Fatal(err)
	}
	s.near("the runs that switch", 0, switched.Count.Data, 2000)
	s.near("the mean time", 0.1*want, switched.Mean.Data, want)
}

func TestAFerromagnetFollowsWeissCurve(t *testing.T) {
	s := solve(t, "curie")
	values, err := s.Values("M")
	if err != nil {
		t.Fatal(err)
	}
	for i := range 20 {
		temperature, want := 0.025*float64(i+1), 1.0
		for range 200 {
			want = max(1/math.Tanh(want/temperature)-temperature/want, 1e-4)
		}
		// Near the Curie point a finite sample fluctuates widely, and settles slowly.
		if math.Abs(temperature-1.0/3) > 0.07 {
			s.near("the magnetisation", 0.3*temperature, values.Data[2*i+1:][:1], want)
		}
	}
}

func TestAWanderingTensorGrowsInTheMean(t *testing.T) {
	s := solve(t, "wandering-tensor")
	size, err := s.Statistics("size")
	if err != nil {
		t.Fatal(err)
	}
	logdet, err := s.Statistics("logdet")
	if err != nil {
		t.Fatal(err)
	}
	for i, time := range s.Times() {
		s.near("the mean size", 5*size.SEM.Data[i]+1e-12, size.Mean.Data[i:i+1], math.Exp(0.375*time))
		s.near("the mean of log det", 5*logdet.SEM.Data[i]+1e-12, logdet.Mean.Data[i:i+1], 0)
		s.near("its deviation", 0.04*math.Sqrt(time)+1e-12, logdet.Std.Data[i:i+1], math.Sqrt(time))
	}
}
