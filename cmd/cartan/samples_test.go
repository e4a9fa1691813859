package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/cartan/cartan/internal/model"
	"github.com/cartan/cartan/internal/run"
)

// The samples are checkpoints and parts of format 1, which every later version
// must open. Once a format is released, neither they nor their problems may change.
var writeSamples = flag.Bool("write-samples", false, "write the sample checkpoints and parts again")

// sampleStatus has the exit status of each problem that has a sample checkpoint.
var sampleStatus = map[string]int{"single": 0, "grid": 0, "sweep": 1, "events": 0, "radau5": 0}

// advance takes a checkpoint a few steps further: a run whose time is up takes just one.
func (d desk) advance(problem, checkpoint string, steps int) {
	source, err := model.ReadSource(problem, nil)
	d.must(err)
	m, err := model.Compile(source)
	d.must(err)
	ctx, cancel := context.WithDeadline(d.Context(), time.Time{})
	defer cancel()
	for range steps {
		session, err := run.Open(m, run.Options{Threads: 1, Checkpoint: checkpoint})
		d.must(err)
		_, err = session.Solve(ctx)
		d.must(errors.Join(err, session.Close()))
	}
}

func regenerateSamples(t *testing.T) {
	d, folder := desk{t, longRuns}, filepath.Join(longRuns, "format1")
	d.must(errors.Join(os.RemoveAll(folder), os.Mkdir(folder, 0o777)))
	for name := range sampleStatus {
		d.advance(d.path(name+".toml"), filepath.Join(folder, name+".checkpoint"), 12)
	}
	for k := 1; k <= 2; k++ {
		d.expect(d.command("run", "sweep.toml", "--shard", fmt.Sprint(k, "/2"), "-o", fmt.Sprint("format1/sweep-", k, ".npz")), 1)
	}
}

func TestSamplesOfFormat1StillOpen(t *testing.T) {
	if *writeSamples {
		regenerateSamples(t)
	}
	d := newDesk(t)
	for name, status := range sampleStatus {
		whole := d.expect(d.command("run", name+".toml", "--json"), status)
		resumed := d.command("run", name+".toml", "--json", "--checkpoint", "format1/"+name+".checkpoint")
		d.nearlySame(d.expect(resumed, status, "resuming from"), whole)
		if name == "sweep" {
			d.nearlySame(d.expect(d.command("merge", "--json", "format1"), status), whole)
		}
	}
}

// nearlySame compares two results. Another processor or version may round
// otherwise, and so take other steps.
func (d desk) nearlySame(got, want *process) {
	d.Helper()
	var a, b any
	d.must(errors.Join(json.Unmarshal(got.out.Bytes(), &a), json.Unmarshal(want.out.Bytes(), &b)))
	if !near(a, b) {
		d.Errorf("%q printed\n%s\nwhere this is right:\n%s", got.Args, &got.out, &want.out)
	}
}

func near(a, b any) bool {
	if reflect.TypeOf(a) != reflect.TypeOf(b) {
		return false
	}
	same := true
	switch a := a.(type) {
	case float64:
		return math.Abs(a-b.(float64)) <= 1e-6
	case []any:
		same = len(a) == len(b.([]any))
		for i := 0; same && i < len(a); i++ {
			same = near(a[i], b.([]any)[i])
		}
	case map[string]any:
		for key, value := range b.(map[string]any) {
			same = same && (key == "stats" || key == "message" || near(a[key], value))
		}
	default:
		return a == b
	}
	return same
}
