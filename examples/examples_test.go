package examples_test

import (
	"math"
	"testing"

	"github.com/cartan/cartan/examples"
	"github.com/cartan/cartan/problem"
)

// Each example's comment claims an answer. The formula is its distance from that.
func TestBasicExamplesGiveTheirAnswers(t *testing.T) {
	for name, miss := range map[string]string{
		"covariance": "norm(P - eye(2))",
		"oscillator": "miss",
		"qubit":      "excited - sin(t / 2)^2",
		"rigid-body": "energy - (cos(1.1)^2 / 2 + 1.5 * sin(1.1)^2) / 2",
		"rocket":     "gamma / cosh(g * t) - 1",
		"rotation":   "norm(R - eye(3))",
		"spin-wave":  "wave - cos(2 * cos(tilt) * (1 - cos(k)) * t)",
		"subspace":   "captured - 7",
	} {
		t.Run(name, func(t *testing.T) {
			text, _ := examples.Text(name)
			p, err := problem.Parse(name, []byte(text), "define.wrong="+miss, "output.save=wrong", "output.samples=2")
			if err != nil {
				t.Fatal(err)
			}
			r, err := p.Run(t.Context(), problem.Options{})
			if err != nil {
				t.Fatal(err)
			}
			defer r.Close() //nolint:errcheck // only read
			if wrong, err := r.Values("wrong"); err != nil || !(math.Abs(wrong.Data[1]) < 1e-7) {
				t.Errorf("%s is %v at the ends (%v)", miss, wrong.Data, err)
			}
		})
	}
}
