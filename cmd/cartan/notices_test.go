package main

import (
	"encoding/json"
	"fmt"
	"html"
	"os"
	"slices"
	"strings"
	"testing"
)

// noisy earns a notice about the file, its data, the run and the error.
const noisy = `
time = [0, 3]
sweep.a = [0.5, 1, 1.5, 2, 2.5]
state.m = { space = "sphere", initial = "load('start.csv')", rate = "a * cross(m, [0, 0, 1])" }
solver = { method = "euler", step = 0.25, tolerance = 1e-3 }
output.times = [0, 1]
event.half = { when = "m[0] - 0.599 * (m[1] > 0) * (a > 1)", direction = "down" }
`

// notices returns those in a process's JSON, and requires that they are the ones on its standard error.
func (d workdir) notices(p *process) []string {
	d.Helper()
	var r struct{ Notices []string }
	d.must(json.Unmarshal(d.expect(p, 0).out.Bytes(), &r))
	var printed []string
	for line := range strings.Lines(p.errs.String()) {
		if notice, ok := strings.CutPrefix(strings.TrimSpace(line), "notice: "); ok {
			printed = append(printed, notice)
		}
	}
	if !slices.Equal(r.Notices, printed) {
		d.Errorf("%q has the notices %q, but printed %q", p.Args, r.Notices, printed)
	}
	return r.Notices
}

func TestNoticesReachEveryOutput(t *testing.T) {
	d := newWorkdir(t)
	d.must(os.WriteFile(d.path("noisy.toml"), []byte(noisy), 0o666))
	d.must(os.WriteFile(d.path("start.csv"), []byte("x,y,z\n0.6,0,0.8001\n"), 0o666))
	run := func(more ...string) *process {
		return d.command(append([]string{"run", "noisy.toml", "--json"}, more...)...)
	}
	whole := d.notices(run(append(outputsNamed("whole"), "--verify", "-o", "whole.html")...))
	for _, words := range []string{"noisy.toml:5: tolerance", "start.csv: skipped", "in 5 members, first in member 0, the start", "events differ by"} {
		if !strings.Contains(fmt.Sprint(whole), words) {
			t.Errorf("no notice says %q: %q", words, whole)
		}
	}
	page, archive := html.UnescapeString(string(d.read("whole.html"))), strings.ReplaceAll(string(d.read("whole.npz")), "\x00", "")
	for _, notice := range whole {
		if !strings.Contains(page, notice) || !strings.Contains(archive, notice) {
			t.Errorf("the page or the archive lacks %q", notice)
		}
	}

	// The checkpoint is made without --verify, and must still have the values at the end.
	d.notices(run("--checkpoint", "saved"))
	d.notices(run(append(outputsNamed("resumed"), "--verify", "--checkpoint", "saved")...))
	d.sameOutputs("resumed", "whole")

	for _, shard := range []string{"1", "2"} {
		d.notices(run("--verify", "--shard", shard+"/2", "-o", shard+".npz"))
	}
	d.notices(d.command(append([]string{"merge", "--json", "1.npz", "2.npz"}, outputsNamed("merged")...)...))
	d.sameOutputs("merged", "whole")

	d.notices(run("--shard", "1/2", "-o", "1.npz"))
	if merged := d.notices(d.command("merge", "--json", "1.npz", "2.npz")); !strings.Contains(fmt.Sprint(merged), "not every shard") {
		t.Errorf("a merge of which one shard was verified says %q", merged)
	}
}

func TestCompileTimeIsKeptInACheckpoint(t *testing.T) {
	d := newWorkdir(t)
	var runs [2]struct {
		Stats struct {
			Seconds float64
			Compile *float64 `json:"compile_seconds"`
		}
	}
	for i := range runs {
		d.must(json.Unmarshal(d.expect(d.command("run", "search.toml", "--json", "--checkpoint", "saved"), 0).out.Bytes(), &runs[i]))
	}
	if a, b := runs[0].Stats, runs[1].Stats; a.Compile == nil || *a.Compile < 0 || a.Seconds < 0 || *a.Compile != *b.Compile || a.Seconds != b.Seconds {
		t.Errorf("the run has %+v, and its checkpoint %+v", a, b)
	}
}
