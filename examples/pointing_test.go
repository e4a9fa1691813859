package examples_test

import (
	"math"
	"slices"
	"testing"
)

func TestPointingErrorFollowsRayleighsLaw(t *testing.T) {
	s := solve(t, "pointing", "output.samples=2", "define.miss=pointing - hypot(disturbance[0], disturbance[1]) / kp / arcsec", `output.save=["pointing", "miss"]`)
	pointing, err := s.Statistics("pointing")
	if err != nil {
		t.Fatal(err)
	}
	// The bounds are four standard errors.
	s.near("the mean", 4*pointing.SEM.Data[1], pointing.Mean.Data[1:], 20*math.Sqrt(math.Pi/2))
	s.near("the deviation", 0.65, pointing.Std.Data[1:], 20*math.Sqrt(2-math.Pi/2))
	s.near("the 95% quantile", 2.3, pointing.Quantiles.Data[5:], 20*math.Sqrt(2*math.Log(20)))
	miss, _ := s.Statistics("miss")
	s.near("each run's distance from its steady error", 0.05, slices.Concat(miss.Mean.Data[1:], miss.Std.Data[1:]), 0, 0)
}
