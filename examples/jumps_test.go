package examples_test

import (
	"math"
	"testing"
)

// Torrey's solution of the optical Bloch equations, for a start in the ground state.
func TestQuantumJumpsAverageToLindblad(t *testing.T) {
	const decay, damping = 0.4, 3 * 0.4 / 4
	s, frequency := solve(t, "quantum-jumps"), math.Sqrt(1-decay*decay/16)
	excited, err := s.Statistics("excited")
	if err != nil {
		t.Fatal(err)
	}
	for i, time := range s.Times() {
		sin, cos := math.Sincos(frequency * time)
		want := (1 - math.Exp(-damping*time)*(cos+damping/frequency*sin)) / (decay*decay + 2)
		s.near("the mean of excited", 5*excited.SEM.Data[i]+1e-4, excited.Mean.Data[i:i+1], want)
		s.near("its standard error", 0.007, excited.SEM.Data[i:i+1], 0)
	}
}
