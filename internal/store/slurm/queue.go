package slurm

import (
	"context"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cartan/cartan/internal/store/safefile"
)

// A task is a job, or one task of an array, as squeue shows it.
type task struct {
	// array is the number of its job, and name is how scancel knows it.
	array, name            string
	index                  int
	state, reason, cluster string
}

var (
	endStates = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}
	// squeue prints these in place of PENDING. A job in one of the heldStates stays there until someone releases it.
	heldStates    = []string{"REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"}
	requeueStates = []string{"REQUEUED", "REQUEUE_FED", "EXPEDITING"}
	// heldReason matches the other holds that Slurm itself puts on a job.
	heldReason = regexp.MustCompile(`^JobHoldMaxRequeue$|requeued (held|in held state)$`)
	// permanentReason matches the reasons for waiting that do not pass by themselves: the job asks for what no node has,
	// or for what its partition, account or QOS never gives one job. PartitionNodeLimit may only mean that nodes are down.
	permanentReason = regexp.MustCompile(`^(BadConstraints|DependencyNeverSatisfied|MaxMemPerLimit|Partition(Config|TimeLimit)|` +
		`Invalid(Account|QOS)|(Account|QOS)NotAllowed|QOSMin\w+|\w+Per(Job|JobLimit|Node)|Reservation(Deleted|Invalid| .* was deleted))$|` +
		`permitted to use this partition`)
)

func (t task) queued() bool { return t.state != "" && !slices.Contains(endStates, t.state) }

func (t task) waiting() bool { return t.state == "PENDING" || slices.Contains(requeueStates, t.state) }

func (t task) held() bool {
	return slices.Contains(heldStates, t.state) || t.waiting() && heldReason.MatchString(t.reason)
}

// stuck reports whether the task is queued, but will not start by itself.
func (t task) stuck() bool { return t.held() || t.waiting() && permanentReason.MatchString(t.reason) }

func (t task) alive() bool { return t.queued() && !t.stuck() }

// tasks returns what Slurm still knows of the jobs. Slurm reuses the numbers of jobs,
// so a job counts only if its working directory is the folder, by whatever path.
func (c *Cluster) tasks(ctx context.Context, jobs []job, folder string) (tasks []task, err error) {
	byCluster := map[string][]string{}
	for _, j := range jobs {
		byCluster[j.Cluster] = append(byCluster[j.Cluster], j.ID)
	}
	for cluster, ids := range byCluster {
		out, err := c.Command(ctx, "squeue", on(cluster,
			"--noheader", "--array", "--states=all", "--format=%F|%K|%T|%r|%Z", "--jobs="+strings.Join(ids, ","))...)
		if err != nil && !strings.Contains(err.Error(), "Invalid job id") { // That error only means that Slurm has forgotten the job.
			return nil, err
		}
		for line := range strings.Lines(out) {
			fields := strings.SplitN(strings.TrimSuffix(line, "\n"), "|", 5)
			if len(fields) < 5 || fields[4] != folder && !safefile.Same(fields[4], folder) {
				continue
			}
			t := task{array: fields[0], name: fields[0], state: fields[2], reason: fields[3], cluster: cluster}
			if index, err := strconv.Atoi(fields[1]); err == nil {
				t.index, t.name = index, t.array+"_"+fields[1]
			}
			tasks = append(tasks, t)
		}
	}
	return tasks, nil
}

// A queue is what Slurm knows of a list's jobs.
type queue struct {
	// shards has each shard's latest task.
	shards map[int]task
	merge  task
}

func (c *Cluster) readQueue(ctx context.Context, l *jobList, folder string) (queue, error) {
	var jobs []job
	for _, a := range l.Arrays {
		jobs = append(jobs, a.job)
	}
	if l.Merge.ID != "" {
		jobs = append(jobs, l.Merge)
	}
	tasks, err := c.tasks(ctx, jobs, folder)
	byJob := map[string][]task{}
	for _, t := range tasks {
		byJob[t.array] = append(byJob[t.array], t)
	}
	q := queue{shards: map[int]task{}}
	for _, a := range l.Arrays {
		for _, t := range byJob[a.ID] {
			q.shards[t.index+a.Offset] = t
		}
	}
	for _, t := range byJob[l.Merge.ID] {
		q.merge = t
	}
	return q, err
}

// has reports whether any task passes the test.
func (q queue) has(test func(task) bool) bool {
	return test(q.merge) || slices.ContainsFunc(slices.Collect(maps.Values(q.shards)), test)
}
