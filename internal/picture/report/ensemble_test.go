package report_test

import (
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/picture/figure"
	"github.com/cartan/cartan/internal/picture/report"
)

// ramps has y = run·t, which passes 50 in the runs above 50.
var ramps = state("euclidean", "0", "a * run") + `
[define]
a = 1
[event.high]
when = "y - 50.5"
[output]
samples = 3
[ensemble]
runs = 101
statistics = true
`

func TestEnsembleGetsItsPictures(t *testing.T) {
	const mean, last, times = "mean of y over time", "histogram of y at t = 1", "histogram of the time of high"
	for _, c := range []struct{ settings, want []string }{
		{nil, []string{mean, last, times}},
		{[]string{"ensemble.statistics=false"}, []string{mean, last, times, "Steps"}},
		{[]string{"ensemble.statistics=false", "ensemble.runs=3"}, []string{"y at t = 1", "y over time", "Steps"}},
		{[]string{"ensemble.runs=1"}, []string{mean}},
		{[]string{"event.high.stop=true"}, []string{times, "runs that reach each time", mean, "histogram of y at each run's end"}},
		{[]string{"sweep.a=[1, 2]"}, []string{"mean of y at t = 1", mean, last, "mean time of high", "runs with high", times}},
		{[]string{"sweep.a=arange(9)", "sweep.b=[1, 2]", "event.high="}, []string{"mean of y at t = 1", mean}},
		{[]string{"state.y.grid=[3, 2]", "event.high="}, []string{"mean of y", "standard deviation of y"}},
		{[]string{"state.y.initial=[0, 1]", "state.y.rate=[run, 1]", "event.high="}, []string{mean, last, "path of y"}},
	} {
		r := solve(t, ramps, c.settings...)
		if _, headings := report.Figures(r); !slices.Equal(headings, c.want) {
			t.Errorf("%v gives %q", c.settings, headings)
		}
		written(t, report.HTML, r)
	}
}

func TestEnsemblePicturesShowItsStatistics(t *testing.T) {
	near := func(got, want float64) bool { return math.Abs(got-want) < 1e-9 }
	std := math.Sqrt(101 * 102 / 12.0)
	for setting, half := range map[string]float64{"ensemble.statistics=true": std, "ensemble.statistics=false": std, "ensemble.quantiles=[0.9, 0.5, 0.1]": 40} {
		r := solve(t, ramps, setting)
		lines := figureOf[*figure.Chart](t, r, "mean of y over time").Lines
		if mean := lines[5]; !near(lines[4].Points[2].Y, 4) || !near(mean.Points[2].Y, 50) || !near(mean.Low[2], 50-half) || !near(mean.High[2], 50+half) {
			t.Errorf("with %s the lines are %+v", setting, lines)
		}
		corners := 0.0
		for _, p := range figureOf[*figure.Chart](t, r, "histogram of the time of high").Lines[0].Points {
			corners += p.Y
		}
		if corners != 2*50 {
			t.Errorf("with %s the histogram holds %v runs", setting, corners/2)
		}
	}
	curve := figureOf[*figure.Chart](t, solve(t, ramps, "sweep.a=[1, 2]"), "mean of y at t = 1").Lines[0]
	if !near(curve.Points[1].Y, 100) || !near(curve.High[1], 100+2*std/math.Sqrt(101)) || !curve.Bars {
		t.Errorf("the means of a sweep are %+v", curve)
	}
}
