package slurm

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Cluster is Slurm, as seen through its commands.
type Cluster struct {
	// Command runs one of them and returns its standard output.
	Command func(ctx context.Context, name string, arguments ...string) (string, error)
	// Poll is the shortest time between two polls of the queue. Other waits are multiples of it.
	Poll time.Duration
	// Default is the list of clusters that the environment asks sbatch for, if any.
	Default string
	// Notify hears what is being done.
	Notify func(message string)
}

// Local returns the cluster of the sbatch on the path, or false if there is none.
func Local(notify func(string)) (*Cluster, bool) {
	_, err := exec.LookPath("sbatch")
	clusters := cmp.Or(os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS"))
	return &Cluster{Command: command, Poll: time.Second, Default: clusters, Notify: notify}, err == nil
}

// hiddenVariables would hide jobs from squeue and scancel, or change what sbatch submits and where.
var hiddenVariables = []string{"SQUEUE_", "SCANCEL_", "SBATCH_ARRAY_INX=", "SBATCH_WAIT=", "SLURM_ARRAY_", "SBATCH_CLUSTERS=", "SLURM_CLUSTERS="}

func command(ctx context.Context, name string, arguments ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, arguments...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return slices.ContainsFunc(hiddenVariables, func(prefix string) bool { return strings.HasPrefix(setting, prefix) })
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

var submitted = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$`)

func (c *Cluster) sbatch(ctx context.Context, arguments []string) (job, error) {
	// Stopping sbatch halfway could leave a job that we know nothing of.
	out, err := c.Command(context.WithoutCancel(ctx), "sbatch", arguments...)
	if err != nil {
		return job{}, err
	}
	match := submitted.FindStringSubmatch(out)
	if match == nil {
		return job{}, fmt.Errorf("sbatch printed no job's number, but %q. It may have queued a job that cartan cannot follow: "+
			"find that with squeue --me, and end it with scancel. Then see that no site default or wrapper makes sbatch quiet", out)
	}
	return job{ID: match[1], Cluster: match[2]}, nil
}

// on directs the arguments of a command to a list of clusters. An empty list stands for the local one.
func on(clusters string, arguments ...string) []string {
	if clusters == "" {
		return arguments
	}
	return append([]string{"--clusters=" + clusters}, arguments...)
}

// limits bound a job array: its indices stay below size, and it has at most tasks.
type limits struct{ size, tasks int }

// defaultLimits has Slurm's default MaxArraySize, and few enough tasks for their indices to fit a command line.
var defaultLimits = limits{size: 1001, tasks: 10000}

var (
	sizeSetting  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	tasksSetting = regexp.MustCompile(`max_array_tasks=(\d+)`)
)

// limits returns those that hold on every cluster of a list.
func (c *Cluster) limits(ctx context.Context, clusters string) limits {
	l := limits{size: math.MaxInt, tasks: defaultLimits.tasks}
	for cluster := range strings.SplitSeq(clusters, ",") {
		config, _ := c.Command(ctx, "scontrol", on(cluster, "show", "config")...) // Without an answer the defaults stand.
		setting := func(pattern *regexp.Regexp, otherwise int) int {
			if match := pattern.FindStringSubmatch(config); match != nil {
				otherwise, _ = strconv.Atoi(match[1])
			}
			return otherwise
		}
		l.size, l.tasks = min(l.size, setting(sizeSetting, defaultLimits.size)), max(1, min(l.tasks, setting(tasksSetting, l.tasks)))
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

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
