package slurm

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cartan/cartan/internal/store/safefile"
)

// A Cluster is Slurm, as seen through its commands.
type Cluster struct {
	// Command runs one of them and returns its standard output.
	Command func(ctx context.Context, name string, arguments ...string) (string, error)
	// Poll is the shortest time between two polls of the queue. Other waits are multiples of it.
	Poll time.Duration
	// Notify hears what is being done.
	Notify func(message string)
}

// Local returns the cluster of the sbatch on the path, or false if there is none.
func Local(notify func(string)) (*Cluster, bool) {
	_, err := exec.LookPath("sbatch")
	return &Cluster{Command: command, Poll: time.Second, Notify: notify}, err == nil
}

func command(ctx context.Context, name string, arguments ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, arguments...)
	// These variables would hide jobs from squeue and scancel, or change what sbatch submits.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return slices.ContainsFunc([]string{"SQUEUE_", "SCANCEL_", "SBATCH_ARRAY_INX=", "SBATCH_WAIT=", "SLURM_ARRAY_"},
			func(prefix string) bool { return strings.HasPrefix(setting, prefix) })
	})
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed: %s", name, cmp.Or(strings.TrimSpace(complaint.String()), err.Error()))
	}
	return string(out), nil
}

// A job is what sbatch returned.
type job struct{ ID, Cluster string }

var submitted = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:;(\S+))?\s*$`)

func (c *Cluster) sbatch(ctx context.Context, arguments []string) (job, error) {
	// Stopping sbatch halfway could leave a job that we know nothing of.
	out, err := c.Command(context.WithoutCancel(ctx), "sbatch", arguments...)
	if err != nil {
		return job{}, err
	}
	match := submitted.FindStringSubmatch(out)
	if match == nil {
		return job{}, fmt.Errorf("sbatch printed no job's number, but %q", out)
	}
	return job{ID: match[1], Cluster: match[2]}, nil
}

func (j job) on(arguments ...string) []string {
	if j.Cluster == "" {
		return arguments
	}
	return append([]string{"--clusters=" + j.Cluster}, arguments...)
}

// limits bound a job array: its indices stay below size, and it has at most tasks.
type limits struct{ size, tasks int }

// defaultLimits has Slurm's default MaxArraySize, and few enough tasks for their indices to fit a command line.
var defaultLimits = limits{size: 1001, tasks: 10000}

var (
	sizeSetting  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	tasksSetting = regexp.MustCompile(`max_array_tasks=(\d+)`)
)

func (c *Cluster) limits(ctx context.Context) limits {
	l := defaultLimits
	config, _ := c.Command(ctx, "scontrol", "show", "config") // without an answer the defaults stand
	if match := sizeSetting.FindStringSubmatch(config); match != nil {
		l.size, _ = strconv.Atoi(match[1])
	}
	if match := tasksSetting.FindStringSubmatch(config); match != nil {
		tasks, _ := strconv.Atoi(match[1])
		l.tasks = max(1, min(l.tasks, tasks))
	}
	return l
}

// An array is a job whose task i runs shard i + Offset.
type array struct {
	job
	Offset int
	// Plain marks a job that is no array, for a cluster that allows none.
	Plain  bool
	Shards []int `json:"-"`
}

// split covers rising shards with as few arrays as the limits allow.
func (l limits) split(shards []int) (arrays []array) {
	for len(shards) > 0 {
		a, n := array{Plain: l.size == 0}, 1
		if shards[len(shards)-1] >= l.size {
			a.Offset = shards[0]
		}
		for n < min(len(shards), l.tasks) && shards[n]-a.Offset < l.size {
			n++
		}
		a.Shards, shards = shards[:n], shards[n:]
		arrays = append(arrays, a)
	}
	return arrays
}

// A task is a job, or one task of an array, as squeue shows it.
type task struct {
	// array is the number of its job, and name is how scancel knows it.
	array, name   string
	index         int
	state, reason string
}

var (
	endStates = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}
	// permanentReason matches the reasons for waiting that do not pass by themselves: the job
	// asks for what no node has, or for what its partition, account or QOS never gives one job.
	permanentReason = regexp.MustCompile(`^(BadConstraints|DependencyNeverSatisfied|JobHoldMaxRequeue|launch failed requeued held|MaxMemPerLimit|` +
		`Partition(Config|NodeLimit|TimeLimit)|Invalid(Account|QOS)|(Account|QOS)NotAllowed|QOSMin\w+|\w+Per(Job|JobLimit|Node))$`)
)

func (t task) queued() bool { return t.state != "" && !slices.Contains(endStates, t.state) }

// stuck reports whether the task is queued, but will never start.
func (t task) stuck() bool {
	return t.state == "SPECIAL_EXIT" || t.state == "PENDING" && permanentReason.MatchString(t.reason)
}

func (t task) alive() bool { return t.queued() && !t.stuck() }

// tasks returns what Slurm still knows of the jobs. Slurm reuses the numbers of jobs,
// so a job counts only if its working directory is the folder, by whatever path.
func (c *Cluster) tasks(ctx context.Context, jobs []job, folder string) (tasks []task, err error) {
	byCluster := map[string][]string{}
	for _, j := range jobs {
		byCluster[j.Cluster] = append(byCluster[j.Cluster], j.ID)
	}
	for cluster, ids := range byCluster {
		out, err := c.Command(ctx, "squeue", job{Cluster: cluster}.on(
			"--noheader", "--array", "--states=all", "--format=%F|%K|%T|%r|%Z", "--jobs="+strings.Join(ids, ","))...)
		if err != nil && !strings.Contains(err.Error(), "Invalid job id") { // That error only means that Slurm has forgotten the job.
			return nil, err
		}
		for line := range strings.Lines(out) {
			fields := strings.SplitN(strings.TrimSuffix(line, "\n"), "|", 5)
			if len(fields) < 5 || fields[4] != folder && !safefile.Same(fields[4], folder) {
				continue
			}
			t := task{array: fields[0], name: fields[0], state: fields[2], reason: fields[3]}
			if index, err := strconv.Atoi(fields[1]); err == nil {
				t.index, t.name = index, t.array+"_"+fields[1]
			}
			tasks = append(tasks, t)
		}
	}
	return tasks, nil
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
