package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// A peer is another solver. Its error says why it was skipped.
type peer struct {
	name string
	time func(b *bench, job string, check checker) (timing, error)
	// quick says that it takes part in every round.
	quick bool
}

func (p peer) enter(b *bench, job string, check checker) (*contender, error) {
	t, err := p.time(b, job, check)
	c := &contender{name: p.name, timing: t}
	if p.quick {
		c.again = func() (float64, error) {
			t, err := p.time(b, job, check)
			return t.seconds, err
		}
	}
	return c, err
}

var (
	odeintPeer = peer{name: "odeint", time: timeOdeint, quick: true}
	scipyPeer  = pythonPeer("scipy", scipy)
	heyokaPeer = pythonPeer("heyoka", heyoka)
	oommfPeer  = peer{name: "OOMMF", time: timeOOMMF}
)

// timings runs a program that prints lines of "job seconds error how".
func timings(program string, args ...string) (map[string]timing, error) {
	cmd := exec.Command(program, args...)
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=1")
	out, err := cmd.Output()
	found := map[string]timing{}
	for line := range strings.Lines(string(out)) {
		if fields := strings.Fields(line); len(fields) >= 4 {
			seconds, _ := strconv.ParseFloat(fields[1], 64)
			// A job of fixed steps prints a dash: its error is not measured.
			miss, err := strconv.ParseFloat(fields[2], 64)
			if err != nil {
				miss = -1
			}
			found[fields[0]] = timing{seconds, miss, strings.Join(fields[3:], " ")}
		}
	}
	return found, err
}

func pick(found map[string]timing, job string) (timing, error) {
	if t, ok := found[job]; ok && t.seconds > 0 {
		return t, nil
	}
	return timing{}, errors.New("it did not reach the accuracy")
}

func timeOdeint(b *bench, job string, _ checker) (timing, error) {
	if _, err := os.Stat(b.path("odeint")); err != nil {
		build := exec.Command("g++", "-O3", "-march=native", "-ffast-math", "-o", b.path("odeint"), b.path("peers/odeint.cpp"))
		if err := build.Run(); err != nil {
			return timing{}, fmt.Errorf("it needs g++ and Boost's headers (%w)", err)
		}
	}
	found, err := timings(b.path("odeint"), job)
	if err != nil {
		return timing{}, err
	}
	return pick(found, job)
}

func pythonPeer(name string, python *string) peer {
	return peer{name: name, time: func(b *bench, job string, _ checker) (timing, error) {
		if b.peers[name] == nil {
			found, err := timings(*python, b.path("peers/python_peers.py"), name)
			if err != nil {
				return timing{}, fmt.Errorf("%s does not have it; name a Python that does with -%s", *python, name)
			}
			b.peers[name] = found
		}
		return pick(b.peers[name], job)
	}}
}

func timeOOMMF(b *bench, _ string, check checker) (timing, error) {
	if _, err := exec.LookPath(*oommf); err != nil {
		return timing{}, errors.New("it is not installed; name its command with -oommf")
	}
	cmd := exec.Command(*oommf, "boxsi", "-threads", "1", "-parameters", "error 1e-2", "film.mif")
	cmd.Dir = b.path("peers")
	began := time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		return timing{}, fmt.Errorf("%w: %s", err, out)
	}
	seconds := time.Since(began).Seconds()
	table, err := os.ReadFile(b.path("peers/film.odt"))
	if err != nil {
		return timing{}, err
	}
	// A row ends with the mean's three components, the last step and the time.
	var means []float64
	for line := range strings.Lines(string(table)) {
		if fields := strings.Fields(line); len(fields) >= 5 && !strings.HasPrefix(line, "#") {
			for _, field := range fields[len(fields)-5:][:3] {
				x, err := strconv.ParseFloat(field, 64)
				if err != nil {
					return timing{}, err
				}
				means = append(means, x)
			}
		}
	}
	return timing{seconds, check(means), "rkf54 error=1e-2"}, nil
}
