package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"reflect"
	"testing"
	"time"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/study"
	"github.com/cartan/cartan/internal/study/run"
)

// The samples are checkpoints and parts of each format, which every later version
// must open. Once a format is released, neither they nor their problems may change.
// A new sample of a released format must be written by that release's code.
var writeSamples = flag.Bool("write-samples", false, "write the samples that have no checkpoint yet")

// A sample is a run that is kept as a checkpoint after some steps, and perhaps as parts.
type sample struct {
	name, problem         string
	settings              []string
	verify                bool
	steps, shards, status int
	// format is that of the checkpoint and the parts, if it is later than 1.
	format int
	// pausedShard, if not 0, is the shard that the checkpoint belongs to.
	pausedShard int
	// says is what a resume must report. Without that it may have started again.
	says []string
}

var samples = []sample{
	{name: "single", problem: "single.toml", steps: 12, says: []string{"resuming from"}},
	{name: "fixed", problem: "single.toml", settings: []string{"solver.method=rk4", "solver.step=0.03"}, steps: 50, says: []string{"t = 1.5"}},
	{name: "grid", problem: "grid.toml", steps: 12, says: []string{"resuming from"}},
	{name: "events", problem: "events.toml", steps: 12, shards: 1, says: []string{"resuming from"}},
	{name: "radau5", problem: "radau5.toml", steps: 12, says: []string{"resuming from"}},
	{name: "gauss", problem: "gauss.toml", steps: 12, says: []string{"t = 1.2"}},
	{name: "verify", problem: "gauss.toml", verify: true, steps: 60, says: []string{"finished run", "resuming from"}},
	{name: "sweep", problem: "sweep.toml", steps: 12, shards: 2, status: 1, says: []string{"resuming from"}},
	{name: "finished", problem: "sweep.toml", steps: 1000, status: 1, says: []string{"finished run"}},
	{name: "wave", problem: "wave.toml", verify: true, steps: 12, shards: 2, says: []string{"resuming from"}},
	{name: "shard", problem: "sweep.toml", settings: []string{"n=7"}, steps: 12, shards: 2, pausedShard: 2, status: 1, says: []string{"resuming from"}},
	{name: "tiles", problem: "tiles.toml", steps: 5, says: []string{"t = 0.625"}},
	{name: "krylov", problem: "heat.toml", steps: 8, says: []string{"resuming from"}},
	{name: "backward", problem: "plane.toml", steps: 6, says: []string{"resuming from"}},
	{name: "stiff-sweep", problem: "plane.toml", settings: []string{"solver.method=radau5"}, steps: 40, shards: 2, pausedShard: 1, says: []string{"resuming from"}},
	{name: "stiff-events", problem: "events.toml", settings: []string{"solver.method=radau5"}, steps: 30, says: []string{"resuming from"}},
	{format: 2, name: "ensemble", problem: "ensemble.toml", verify: true, steps: 20, shards: 2, status: 1, says: []string{"resuming from", "runs"}},
	{format: 2, name: "timed", problem: "timed.toml", steps: 25, says: []string{"resuming from"}},
	{format: 2, name: "stiff-timed", problem: "timed.toml", settings: []string{"solver.method=radau5"}, steps: 25, says: []string{"resuming from"}},
}

func (s sample) command(d workdir, more ...string) *process {
	arguments := []string{"run", s.problem, fmt.Sprint("--verify=", s.verify)}
	for _, setting := range s.settings {
		arguments = append(arguments, "--set", setting)
	}
	return d.command(append(arguments, more...)...)
}

func (s sample) checkpoint() string {
	return fmt.Sprintf("format%d/%s.checkpoint", max(s.format, 1), s.name)
}
func (s sample) part(shard int) string {
	return fmt.Sprintf("format%d/%s-%d.npz", max(s.format, 1), s.name, shard)
}

func (s sample) write(d workdir) {
	source, err := model.ReadSource(d.path(s.problem), s.settings)
	d.must(err)
	m, err := model.Compile(source)
	d.must(err)
	var shard result.Shard
	if s.pausedShard > 0 {
		shard = result.Shard{K: s.pausedShard, N: s.shards}
	}
	// A run whose time is up takes just one step.
	ctx, cancel := context.WithDeadline(d.Context(), time.Time{})
	defer cancel()
	for range s.steps {
		session, err := run.Open(m, run.Options{Threads: 1, Verify: s.verify, Checkpoint: d.path(s.checkpoint()), Shard: shard})
		d.must(err)
		_, err = study.Solve(ctx, session)
		d.must(errors.Join(err, session.Close()))
	}
	for k := 1; k <= s.shards; k++ {
		d.expect(s.command(d, "--shard", fmt.Sprint(k, "/", s.shards), "-o", s.part(k)), s.status)
	}
}

func TestSamplesOfEveryFormatStillOpen(t *testing.T) {
	if *writeSamples {
		d := workdir{t, longRuns}
		for _, s := range samples {
			if _, err := os.Stat(d.path(s.checkpoint())); err != nil {
				s.write(d)
			}
		}
	}
	for _, s := range samples {
		t.Run(s.name, func(t *testing.T) {
			d := newWorkdir(t)
			whole := d.expect(s.command(d, "--json"), s.status)
			if k := s.pausedShard; k > 0 {
				// The resumed shard writes its part anew, which must merge with the stored ones.
				d.must(os.Remove(d.path(s.part(k))))
				d.expect(s.command(d, "--shard", fmt.Sprint(k, "/", s.shards), "-o", s.part(k), "--checkpoint", s.checkpoint()), s.status, s.says...)
			} else {
				d.nearlySame(d.expect(s.command(d, "--json", "--checkpoint", s.checkpoint()), s.status, s.says...), whole)
			}
			var parts []string
			for k := 1; k <= s.shards; k++ {
				parts = append(parts, s.part(k))
			}
			if len(parts) > 0 {
				d.nearlySame(d.expect(d.command(append([]string{"merge", "--json"}, parts...)...), s.status), whole)
			}
		})
	}
}

// nearlySame compares two results. Another processor or version may round
// otherwise, and so take other steps.
func (d workdir) nearlySame(got, want *process) {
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
			same = same && (key == "stats" || key == "message" || key == "notices" || near(a[key], value))
		}
	default:
		return a == b
	}
	return same
}
