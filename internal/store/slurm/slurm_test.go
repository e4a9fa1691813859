//go:build unix

package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cartan/cartan/internal/store/output"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/resulttest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A fakeSlurm answers for Slurm's commands. Its jobs are numbered from 1.
type fakeSlurm struct {
	*Cluster
	run    *Run
	config string
	// queue has squeue's lines without their folder, and refuse fails that sbatch.
	queue  []string
	folder string
	refuse int
	jobs   int
	calls  []string
}

func newFakeSlurm(t *testing.T, shards int) *fakeSlurm {
	dir := filepath.Join(t.TempDir(), `it's "$HOME" 100%`)
	must(t, os.Mkdir(dir, 0o777))
	program := filepath.Join(dir, "program")
	must(t, os.WriteFile(program, []byte("#!/bin/sh\n"), 0o777))
	p := &fakeSlurm{run: &Run{
		Fingerprint: "test", Shards: shards, Outputs: []string{filepath.Join(dir, "all.npz")}, Executable: program,
		Files: map[string]Source{"problem.toml": {Text: "time"}, "data/1/x": {Path: program}}, Arguments: []string{"problem.toml"},
	}}
	p.folder = p.run.Folder()
	p.Cluster = &Cluster{Command: p.answer, Poll: time.Microsecond, Notify: func(string) {}}
	return p
}

func (p *fakeSlurm) answer(_ context.Context, name string, arguments ...string) (out string, err error) {
	switch name {
	case "scontrol":
		return p.config, nil
	case "squeue":
		for _, line := range p.queue {
			out += line + "|" + p.folder + "\n"
		}
		if out == "" {
			return "", errors.New("slurm_load_jobs error: Invalid job id specified")
		}
		return out, nil
	case "sbatch":
		if p.jobs++; p.jobs == p.refuse {
			return "", errors.New("sbatch failed: too many jobs")
		}
		arguments, out = arguments[slices.Index(arguments, "--parsable")+2:], fmt.Sprintln(p.jobs)
		if list, ok := strings.CutPrefix(arguments[0], "--clusters="); ok {
			clusters := strings.Split(list, ",") // Each job finds another cluster the quickest.
			out = fmt.Sprintf("%d;%s\n", p.jobs, clusters[p.jobs%len(clusters)])
		}
	}
	p.calls = append(p.calls, strings.ReplaceAll(name+" "+strings.Join(arguments, " "), p.run.Folder()+"/", ""))
	return out, nil
}

func (p *fakeSlurm) submit(t *testing.T, want ...string) {
	t.Helper()
	p.calls = nil
	must(t, p.Submit(t.Context(), p.run))
	if !slices.Equal(p.calls, want) {
		t.Fatalf("got %q\nwant %q", p.calls, want)
	}
}

func (p *fakeSlurm) finish(t *testing.T, shards ...int) {
	for _, k := range shards {
		h := resulttest.Header(10, 2)
		h.Shard = result.Shard{K: k, N: p.run.Shards}
		must(t, output.Write(p.run.partPath(k), resulttest.Solve(t, h)))
	}
}

func TestArraysKeepToTheClustersLimits(t *testing.T) {
	for config, want := range map[string][]string{
		"":                         {"--array=1-1000 shard.sh 0"},
		"MaxArraySize = 1000":      {"--array=0-999 shard.sh 1"},
		"MaxArraySize       = 600": {"--array=0-599 shard.sh 1", "--array=0-399 shard.sh 601"},
		"SchedulerParameters = a=1,max_array_tasks=700": {"--array=1-700 shard.sh 0", "--array=701-1000 shard.sh 0"},
	} {
		p := newFakeSlurm(t, 1000)
		p.config = config
		var after string
		for i := range want {
			want[i], after = "sbatch "+want[i], fmt.Sprint(after, ":", i+1)
		}
		p.submit(t, append(want, "sbatch --dependency=afterany"+after+" merge.sh")...)
	}
	p := newFakeSlurm(t, 2)
	p.config = "MaxArraySize = 0"
	p.submit(t, "sbatch shard.sh 1", "sbatch shard.sh 2", "sbatch --dependency=afterany:1:2 merge.sh")
}

func TestSubmittingAgainRunsOnlyWhatIsMissing(t *testing.T) {
	p := newFakeSlurm(t, 5)
	p.submit(t, "sbatch --array=1-5 shard.sh 0", "sbatch --dependency=afterany:1 merge.sh")
	p.finish(t, 1, 4)
	must(t, os.Truncate(p.run.partPath(4), 100))
	p.queue = []string{"1|1|COMPLETED|None", "1|2|RUNNING|None", "1|3|CANCELLED|None", "1|5|PENDING|PartitionTimeLimit", "2|N/A|PENDING|Dependency"}
	p.submit(t, "scancel --quiet 2", "scancel --quiet 1_5", "sbatch --array=3-5 shard.sh 0", "sbatch --dependency=afterany:1:3 merge.sh")

	p.finish(t, 3, 4, 5)
	p.queue = []string{"1|2|RUNNING|None", "4|N/A|PENDING|Dependency"}
	p.submit(t)
	p.finish(t, 2)
	p.queue = nil
	p.submit(t, "sbatch merge.sh")

	must(t, errors.Join(os.WriteFile(p.run.Outputs[0], nil, 0o666), os.WriteFile(p.run.path("logs/merge-3.status"), []byte("1\n"), 0o666)))
	p.submit(t)
	if merged, err := p.Wait(t.Context(), p.run); err != nil || merged.Status != 1 {
		t.Errorf("%+v, %v", merged, err)
	}
	must(t, os.Remove(p.run.Outputs[0]))
	p.submit(t, "sbatch merge.sh")
}

func TestJobsAreFoundUnderAnotherNameOfTheirFolder(t *testing.T) {
	p := newFakeSlurm(t, 1)
	p.submit(t, "sbatch --array=1 shard.sh 0", "sbatch --dependency=afterany:1 merge.sh")
	p.folder, p.queue = filepath.Join(t.TempDir(), "link"), []string{"1|1|RUNNING|None", "2|N/A|PENDING|Dependency"}
	must(t, os.Symlink(p.run.Folder(), p.folder))
	p.submit(t)
}

func TestARefusedJobLosesNoOther(t *testing.T) {
	p := newFakeSlurm(t, 2)
	p.refuse = 2
	if err := p.Submit(t.Context(), p.run); err == nil || !strings.Contains(err.Error(), "too many jobs") {
		t.Fatal(err)
	}
	p.queue = []string{"1|1|RUNNING|None", "1|2|PENDING|Resources"}
	p.submit(t, "sbatch --dependency=afterany:1 merge.sh")

	// The same numbers in another folder are other people's jobs.
	p.folder = "/elsewhere"
	p.submit(t, "sbatch --array=1-2 shard.sh 0", "sbatch --dependency=afterany:4 merge.sh")
}

func TestAChangedProblemDoesNotRaceTheOldOne(t *testing.T) {
	p := newFakeSlurm(t, 1)
	p.submit(t, "sbatch --array=1 shard.sh 0", "sbatch --dependency=afterany:1 merge.sh")
	p.finish(t, 1)
	p.run.Fingerprint, p.queue = "changed", []string{"2|N/A|PENDING|Priority"}
	if err := p.Submit(t.Context(), p.run); err == nil || !strings.Contains(err.Error(), "scancel 2 1") {
		t.Fatal(err)
	}
	p.queue = nil
	p.submit(t, "sbatch --array=1 shard.sh 0", "sbatch --dependency=afterany:3 merge.sh")
}

func TestWaitEndsWhenSomethingIsLost(t *testing.T) {
	for line, says := range map[string]string{
		"1|2|OUT_OF_MEMORY|None":                      "shard 2 of 2 did not finish (job 1_2 ended as OUT_OF_MEMORY)",
		"1|2|COMPLETED|None":                          "ended as COMPLETED",
		"1|2|PENDING|launch failed requeued held":     "cannot start",
		"1|2|REQUEUE_HOLD|job requeued in held state": "replaces the held jobs",
		"1|2|RESV_DEL_HOLD|Reservation a was deleted": "Change the options",
		"2|N/A|REQUEUE_HOLD|JobHeldUser":              "the merge did not finish (job 2 is held",
		"1|2|PENDING|PartitionConfig":                 "Change the options",
		"1|2|PENDING|QOSMinCpuNotSatisfied":           "cannot start",
		"9|N/A|RUNNING|None":                          "has left the queue",
		"2|N/A|TIMEOUT|TimeLimit":                     "the merge did not finish (job 2 ended as TIMEOUT)",
	} {
		p := newFakeSlurm(t, 2)
		must(t, p.Submit(t.Context(), p.run))
		if p.finish(t, 1); strings.Contains(says, "merge") {
			p.finish(t, 2)
		}
		p.queue = []string{line}
		if _, err := p.Wait(t.Context(), p.run); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestWaitOutlastsARequeue(t *testing.T) {
	p := newFakeSlurm(t, 1)
	must(t, p.Submit(t.Context(), p.run))
	states := []string{"RUNNING", "PREEMPTED", "PENDING", "NODE_FAIL", "REQUEUED", "RUNNING", "COMPLETING"}
	p.Command = func(ctx context.Context, name string, arguments ...string) (string, error) {
		if len(states) == 0 {
			p.finish(t, 1)
			return "", os.WriteFile(p.run.path("logs/merge-1.status"), []byte("0"), 0o666)
		}
		p.queue, states = []string{"1|1|" + states[0] + "|None"}, states[1:]
		return p.answer(ctx, name, arguments...)
	}
	if merged, err := p.Wait(t.Context(), p.run); err != nil || merged.Status != 0 {
		t.Errorf("%+v, %v", merged, err)
	}
}

func TestWaitOutlastsNodesThatAreDownAndTheCacheOfNFS(t *testing.T) {
	p := newFakeSlurm(t, 1)
	p.Poll = time.Second
	var said []string
	p.Notify = func(message string) { said = append(said, message) }
	synctest.Test(t, func(t *testing.T) {
		must(t, p.Submit(t.Context(), p.run))
		start := time.Now()
		const nodesReturn, partShows = time.Hour, time.Hour + 75*time.Second
		p.Command = func(ctx context.Context, name string, arguments ...string) (string, error) {
			switch now := time.Since(start); {
			case now < nodesReturn:
				p.queue = []string{"1|1|PENDING|PartitionNodeLimit"}
			case now < partShows:
				p.queue = []string{"1|1|COMPLETED|None"}
			default:
				p.finish(t, 1)
				must(t, os.WriteFile(p.run.path("logs/merge-1.status"), []byte("0"), 0o666))
			}
			return p.answer(ctx, name, arguments...)
		}
		_, err := p.Wait(t.Context(), p.run)
		must(t, err)
	})
	if last := said[len(said)-1]; !strings.Contains(last, "1 waiting (PartitionNodeLimit") || !strings.Contains(last, "scancel 1,") {
		t.Errorf("the wait said %q", said)
	}
}

func TestAllJobsGoToOneCluster(t *testing.T) {
	for _, options := range []string{"--clusters=a,b", "-HMa,b", "-M a,b", "--cluster a,b", ""} {
		p := newFakeSlurm(t, 3)
		p.run.Options, p.config = strings.Fields(options), "max_array_tasks=2"
		if options == "" {
			p.Default = "a,b"
		}
		p.submit(t, "sbatch --clusters=a,b --array=1-2 shard.sh 0", "sbatch --clusters=b --array=3 shard.sh 0",
			"sbatch --clusters=b --dependency=afterany:1:2 merge.sh")
		p.queue = []string{"1|1|RUNNING|None", "1|2|REQUEUE_HOLD|JobHeldUser", "2|3|RUNNING|None"}
		p.submit(t, "scancel --quiet --clusters=b 1_2", "sbatch --clusters=b --array=2 shard.sh 0", "sbatch --clusters=b --dependency=afterany:1:2:4 merge.sh")
		if arguments := strings.Join(p.run.mergeArguments("", nil), " "); strings.Contains(arguments, "a,b") {
			t.Errorf("a merge after local shards gets %s", arguments)
		}
	}
}

func TestOptionsThatWouldBreakThePlanAreRefused(t *testing.T) {
	for options, fine := range map[string]bool{
		"-p long --time=5 -A a --wait-all-nodes=1": true, "--array=1-3": false, "-c 2 -a1-3": false, "--wait": false, "long": false,
		"--quiet": false, "-Q": false, "-vHQ": false, "-sa1-3": false, "--arr=1-3": false, "--chd /": false, "--wr x": false, "--test": false, "--qui": false,
		"--time=5 other.sh": false, "-c 2 : -c 4": false, "-- --hold": false, "-H -p": false, "--help": false,
		"-JQa -vH -k --qos a --hold --time 5": true, "-J -Wall": true,
	} {
		if err := (&Run{Outputs: []string{"a"}, Options: strings.Fields(options)}).Check(); (err == nil) != fine {
			t.Errorf("%s: %v", options, err)
		}
	}
}

// script stages a run whose cartan is the given shell code, and returns its shard 2.
func script(t *testing.T, p *fakeSlurm, cartan string) *exec.Cmd {
	must(t, os.WriteFile(p.run.Executable, []byte("#!/bin/sh\nfor last; do :; done\n"+cartan), 0o777))
	must(t, p.Submit(t.Context(), p.run))
	must(t, os.WriteFile(p.run.path("scontrol"), []byte("#!/bin/sh\necho \"$@\" >requeued\n"), 0o777))
	cmd := exec.Command("sh", p.run.path("shard.sh"), "1")
	cmd.Env = []string{"PATH=" + p.run.Folder() + ":/usr/bin:/bin", "SLURM_ARRAY_JOB_ID=7", "SLURM_ARRAY_TASK_ID=1", "SLURM_CPUS_ON_NODE=6"}
	return cmd
}

func TestTheScriptPassesTextAsItIs(t *testing.T) {
	p := newFakeSlurm(t, 3)
	p.run.Arguments = []string{"a b", `title="it's $HOME"`, "`id`; $(id) \\ * %s ~\nnext", ""}
	must(t, script(t, p, `printf '<%s>' "$@" >"$last"; exit 1`).Run())
	got, err := os.ReadFile(p.run.partPath(2))
	want := "<run><" + strings.Join(p.run.Arguments, "><") + "><--shard><2/3><--threads><6><--checkpoint><checkpoints/2><-o><checkpoints/2.npz>"
	if err != nil || string(got) != want {
		t.Errorf("%s, %v", got, err)
	}
}

func TestTheScriptRequeuesOnlyBeforeTheLimitAndAfterProgress(t *testing.T) {
	for _, c := range []struct {
		signal        syscall.Signal
		save, requeue string
	}{{syscall.SIGUSR1, "checkpoints/2", "requeue 7_1\n"}, {syscall.SIGUSR1, "/dev/null", ""}, {syscall.SIGTERM, "checkpoints/2", ""}} {
		p := newFakeSlurm(t, 3)
		cmd := script(t, p, `trap 'sleep 0.05; echo state >`+c.save+`; : >"$last"; exit 130' TERM; echo started; while :; do sleep 0.01; done`)
		must(t, cmd.Start())
		for deadline := time.Now().Add(time.Minute); !strings.Contains(logTail(p.run.path("logs/2.log")), "started") && time.Now().Before(deadline); {
			time.Sleep(5 * time.Millisecond)
		}
		must(t, cmd.Process.Signal(c.signal))
		err := cmd.Wait()
		requeued, _ := os.ReadFile(p.run.path("requeued"))
		if cmd.ProcessState.ExitCode() != 130 || string(requeued) != c.requeue || len(p.run.partsPresent()) > 0 {
			t.Errorf("%+v: %v, %q", c, err, requeued)
		}
	}
}
