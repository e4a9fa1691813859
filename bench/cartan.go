package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"time"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/space"
)

// A result is the saved numbers of a run, flat, and its time.
type result struct {
	values  []float64
	seconds float64
}

// command runs a job's file on one thread, unless args say otherwise. The time
// is the integration's, with the compiling of its kernels.
func (b *bench) command(name string, args ...string) (result, error) {
	cmd := exec.Command(b.path("cartan"), slices.Concat([]string{"run", b.path("jobs/" + name + ".toml"), "--json", "--threads", "1"}, args)...)
	var messages bytes.Buffer
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if err != nil {
		return result{}, fmt.Errorf("%w: %s", err, &messages)
	}
	var printed struct {
		Values map[string]json.RawMessage
		Stats  struct{ Seconds float64 }
	}
	if err := json.Unmarshal(out, &printed); err != nil {
		return result{}, err
	}
	r := result{seconds: printed.Stats.Seconds}
	for _, array := range printed.Values {
		for number := range bytes.FieldsFuncSeq(array, func(c rune) bool { return c <= ' ' || c == ',' || c == '[' || c == ']' }) {
			x, err := strconv.ParseFloat(string(number), 64)
			if err != nil {
				return result{}, err
			}
			r.values = append(r.values, x)
		}
	}
	return r, nil
}

// libraryTop is the job top as a Go program writes it.
func libraryTop(tolerance float64) (result, error) {
	top := cartan.Problem{
		Space: space.Sphere(2),
		Rate: func(dst []float64, _ float64, m []float64) {
			dst[0], dst[1], dst[2] = m[1]*m[2]/2, -m[2]*m[0], m[0]*m[1]/2
		},
		Start: []float64{math.Cos(1.1), 0, math.Sin(1.1)},
		Span:  [2]float64{0, 1000},
	}
	began := time.Now()
	s, err := cartan.Solve(context.Background(), top, cartan.Options{Tolerance: tolerance, Threads: 1})
	return result{seconds: time.Since(began).Seconds(), values: slices.Concat(s.Y...)}, err
}

// best returns the shortest time of some runs.
func best(repeats int, run func() (result, error)) (float64, error) {
	seconds := math.Inf(1)
	for range repeats {
		r, err := run()
		if err != nil {
			return 0, err
		}
		seconds = min(seconds, r.seconds)
	}
	return seconds, nil
}

// fastest times each method at its loosest tolerance that meets the accuracy,
// in the half decades that the peers try. It returns the best, and its arguments.
func (b *bench) fastest(j job, e entry, check checker) (fastest timing, fastestArgs []string, err error) {
	fastest.seconds = math.Inf(1)
	methods := j.methods
	if methods == nil {
		methods = []string{"rk4"}
	}
	for _, method := range methods {
		for tolerance := j.loosest; tolerance > 1e-15 || j.methods == nil; tolerance /= math.Sqrt(10) {
			args, how := e.args, method
			if j.methods != nil {
				args = append(slices.Clip(args), "--set", "solver.method="+method, "--set", fmt.Sprint("solver.tolerance=", tolerance))
				how = fmt.Sprintf("%s tol=1e%.1f", method, math.Log10(tolerance))
			}
			run := func() (result, error) { return b.command(j.name, args...) }
			if e.library {
				run = func() (result, error) { return libraryTop(tolerance) }
			}
			first, err := run()
			if err != nil {
				return timing{}, nil, err
			}
			if miss := check(first.values); miss <= j.accuracy {
				seconds, err := best(j.repeats-1, run)
				if err != nil {
					return timing{}, nil, err
				}
				if seconds = min(seconds, first.seconds); seconds < fastest.seconds {
					fastest, fastestArgs = timing{seconds, miss, how}, args
				}
				break
			} else if j.methods == nil {
				return timing{}, nil, fmt.Errorf("the error is %.1e", miss)
			}
		}
	}
	if math.IsInf(fastest.seconds, 1) {
		err = fmt.Errorf("no tolerance gives an error of %g", j.accuracy)
	}
	return fastest, fastestArgs, err
}

// scale prints how a job's time changes with threads, size and formula.
func (b *bench) scale(j job, base timing, args []string) error {
	if j.tenth == "" {
		return nil
	}
	for _, change := range [][3]string{
		{"two threads", "--threads", "2"}, {"a tenth of the size", "--set", j.tenth}, {"a longer formula", "--set", j.longer},
	} {
		if change[2] == "" {
			continue
		}
		seconds, err := best(j.repeats, func() (result, error) { return b.command(j.name, slices.Concat(args, change[1:])...) })
		if err != nil {
			return err
		}
		fmt.Printf("    %-19s%9.3g s  %.3g× the speed\n", change[0], seconds, base.seconds/seconds)
	}
	return nil
}
