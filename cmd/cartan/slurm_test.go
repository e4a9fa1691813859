package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// Run these tests as CARTAN_TEST_SLURM=1 scripts/with-slurm go test -run TestSlurm ./cmd/cartan
func newSlurmWorkdir(t *testing.T) workdir {
	if os.Getenv("CARTAN_TEST_SLURM") != "1" {
		t.Skip("needs CARTAN_TEST_SLURM=1 and a cluster, such as that of scripts/with-slurm")
	}
	return newWorkdir(t)
}

func (d workdir) slurm(command ...string) string {
	d.Helper()
	out, err := exec.Command(command[0], command[1:]...).CombinedOutput()
	if err != nil {
		d.Fatalf("%q: %v: %s", command, err, out)
	}
	return string(out)
}

func TestSlurmAHeldShardIsReplaced(t *testing.T) {
	d := newSlurmWorkdir(t)
	submit := func(more ...string) *process {
		return d.command(append([]string{"submit", "single.toml", "--set", "T=400000", "--set", "solver.max_steps=1e9",
			"--set", "output.samples=2", "--shards", "1", "-o", "all.npz"}, more...)...)
	}
	d.expect(submit("--", "-HQ"), 2, "Leave out -Q")
	waiting := submit("--wait")
	d.must(waiting.Start())
	var job string
	for deadline := time.Now().Add(time.Minute); job == "" && time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		job = strings.TrimSpace(d.slurm("squeue", "--noheader", "--name=cartan", "--states=RUNNING", "--format=%i"))
	}
	d.slurm("scontrol", "requeuehold", job)
	d.expect(waiting, 1, "job "+job+" is held", "The same command again replaces")
	d.expect(submit("--wait"), 0, "runs shard 1")
	if left := d.slurm("squeue", "--noheader", "--states=PENDING"); left != "" {
		t.Errorf("jobs were left behind:\n%s", left)
	}
}

func TestSlurmRunsAgainOnlyTheCancelledShard(t *testing.T) {
	d := newSlurmWorkdir(t)
	const awkward = `it's "$HOME" 100%j`
	d.must(os.Mkdir(d.path(awkward), 0o777))
	problem := []string{"sweep.toml", "--set", "n=600", "--set", "T=12000", "--set", "title=" + awkward, "--set", "event.crossing.when=t - 7"}
	local := d.expect(d.command(slices.Concat([]string{"run"}, problem, outputsNamed("local"))...), 1)
	submit := func(more ...string) *process {
		return d.command(slices.Concat([]string{"submit", "--shards", "3", "--checkpoint-every", "20ms"}, problem, outputsNamed(awkward+"/all"), more)...)
	}

	// Held jobs start when the test says: shards 1 and 3 while the original files are away.
	first := d.expect(submit("--", "--hold"), 0, "shards 1-3")
	jobs := regexp.MustCompile(`job (\d+)`).FindAllStringSubmatch(first.errs.String(), -1)
	array, merge := jobs[0][1], jobs[1][1]
	folders, _ := filepath.Glob(d.path(awkward + "/all.npz.shards/*"))
	folder := folders[0]
	await := func(name string) {
		for deadline := time.Now().Add(2 * time.Minute); checkpointHead(filepath.Join(folder, name)) == ""; time.Sleep(2 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("%s never came", name)
			}
		}
	}
	said, err := os.Create(filepath.Join(folder, "said"))
	d.must(err)
	defer said.Close() //nolint:errcheck // only a signal
	waiting := submit("--wait")
	waiting.Stderr = io.MultiWriter(&waiting.errs, said)
	d.must(waiting.Start())
	await("said")
	d.slurm("scontrol", "release", array+"_2")
	await("checkpoints/2")
	d.slurm("scancel", array+"_2")
	d.expect(waiting, 1, "nothing is missing", "shard 2 of 3 did not finish", "CANCELLED")

	for _, name := range []string{"sweep.toml", "field.csv"} {
		d.must(os.Rename(d.path(name), d.path(name+".away")))
	}
	d.slurm("scontrol", "release", fmt.Sprintf("%s_1,%[1]s_3,%s", array, merge))
	await("parts/1.npz")
	await("parts/3.npz")
	for _, name := range []string{"sweep.toml", "field.csv"} {
		d.must(os.Rename(d.path(name+".away"), d.path(name)))
	}

	again := d.expect(submit("--wait"), 1, "runs shard 2 of 3", local.errs.String()[strings.Index(local.errs.String(), "cartan: "):])
	d.sameOutputs(awkward+"/all", "local")
	if !strings.Contains(again.out.String(), awkward) {
		t.Errorf("the summary lacks the title:\n%s", &again.out)
	}
	for shard, starts := range map[int]int{1: 1, 2: 2, 3: 1} {
		log, _ := os.ReadFile(filepath.Join(folder, fmt.Sprintf("logs/%d.log", shard)))
		if text := string(log); strings.Count(text, " starts on ") != starts || strings.Count(text, "resuming from") != starts-1 {
			t.Errorf("the log of shard %d:\n%s", shard, text)
		}
	}
	d.expect(submit("--wait"), 1, "all shards are done and merged")
}
