package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Preview prints the scripts, and the commands of a first submission, for
// Slurm's default limits. It writes no file and asks Slurm nothing.
func (r *Run) Preview(w io.Writer) {
	fmt.Fprintf(w, "# %s\n%s\n# %s\n%s\n# The jobs\n", r.path("shard.sh"), r.shardScript(), r.path("merge.sh"), r.mergeScript(1))
	var shards []int
	for shard := range r.Shards {
		shards = append(shards, shard+1)
	}
	var after []string
	clusters, _ := splitClusters(r.Options)
	for i, a := range defaultLimits.split(shards) {
		after = append(after, fmt.Sprint("JOB", i+1))
		fmt.Fprintf(w, "sbatch %s  # prints %s\n", Quote(r.shardArguments(clusters, a)...), after[i])
		if clusters == "all" || strings.Contains(clusters, ",") {
			clusters = "CLUSTER_OF_JOB1"
		}
	}
	fmt.Fprintf(w, "sbatch %s\n", Quote(r.mergeArguments(clusters, after)...))
}

// Submit queues each shard that is neither done nor queued, and a merge after all.
func (c *Cluster) Submit(ctx context.Context, r *Run) error {
	if err := c.checkOtherVersions(ctx, r); err != nil {
		return err
	}
	l, err := readJobList(r.Folder())
	if err != nil {
		return err
	}
	// The queue is read before the parts, or a shard that finishes in between would seem to be missing.
	q, err := c.settledQueue(ctx, &l, r.Folder())
	if err != nil {
		return err
	}
	missing, queued, err := r.missingShards(q)
	if err != nil {
		return err
	}
	if len(missing) == 0 && slices.Equal(l.Outputs, r.Outputs) {
		if q.merge.alive() {
			c.Notify(fmt.Sprintf("nothing is missing: %d of %d shards are done, and the rest and the merge are in the queue, with the options that they were given", r.Shards-queued, r.Shards))
			return nil
		}
		if queued == 0 && r.merged(&l) {
			c.Notify("nothing is missing: all shards are done and merged")
			return nil
		}
	}
	if err := r.stage(q.has(task.alive)); err != nil {
		return err
	}
	if err := c.cancelStale(ctx, &l, q); err != nil {
		return err
	}
	if len(missing) < r.Shards {
		c.Notify(fmt.Sprintf("of %d shards, %d are done and %d are in the queue", r.Shards, r.Shards-queued-len(missing), queued))
	}
	if err = c.enqueue(ctx, r, &l, missing); err != nil && len(l.Arrays) > 0 {
		return fmt.Errorf("%w\nSome shards are in the queue. The same command again submits only the rest", err)
	}
	return err
}

// checkOtherVersions refuses to race with jobs that will write the same output.
func (c *Cluster) checkOtherVersions(ctx context.Context, r *Run) error {
	entries, _ := os.ReadDir(r.root()) // there may be none yet
	for _, entry := range entries {
		folder := filepath.Join(r.root(), entry.Name())
		if !entry.IsDir() || folder == r.Folder() {
			continue
		}
		l, err := readJobList(folder)
		if err != nil {
			return err
		}
		q, err := c.readQueue(ctx, &l, folder)
		if err != nil {
			return err
		}
		if q.merge.alive() {
			ids := []string{l.Merge.ID}
			for _, a := range l.Arrays {
				ids = append(ids, a.ID)
			}
			return fmt.Errorf("jobs for another problem, other settings or another number of shards are in the queue, and will write %s. "+
				"Choose another output, wait for them, or end them with: scancel %s", r.Outputs[0], Quote(on(l.Merge.Cluster, ids...)...))
		}
		c.Notify(fmt.Sprintf("the parts in %s are of another problem, other settings or another number of shards, and are not used", folder))
	}
	return nil
}

// settledQueue waits for jobs that are ending, which may be done, lost or requeued.
func (c *Cluster) settledQueue(ctx context.Context, l *jobList, folder string) (queue, error) {
	const mostPolls = 90
	ending := func(t task) bool { return t.state == "COMPLETING" }
	for polls := 1; ; polls++ {
		q, err := c.readQueue(ctx, l, folder)
		if err != nil || !q.has(ending) || polls == mostPolls {
			return q, err
		}
		if polls == 3 {
			c.Notify("waiting for jobs that are ending")
		}
		if err := sleep(ctx, c.Poll); err != nil {
			return q, err
		}
	}
}

// missingShards lists the shards to submit, and counts those in the queue. It deletes a
// damaged part, which the shard's script would take for finished work.
func (r *Run) missingShards(q queue) (missing []int, queued int, err error) {
	for shard := 1; shard <= r.Shards; shard++ {
		switch {
		case q.shards[shard].alive():
			queued++
		case !r.finished(shard):
			if err := os.Remove(r.partPath(shard)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return nil, 0, err
			}
			missing = append(missing, shard)
		}
	}
	return missing, queued, nil
}

// mergeStatus returns the exit status of the latest merge, once it has ended.
func (r *Run) mergeStatus(l *jobList) (status int, ended bool) {
	text, _ := os.ReadFile(r.path("logs/merge-%d.status", l.Attempt))
	status, err := strconv.Atoi(strings.TrimSpace(string(text)))
	return status, err == nil
}

// merged reports whether the outputs are still those that the latest merge wrote.
func (r *Run) merged(l *jobList) bool {
	start, errStart := os.Stat(r.path("merge.sh"))
	end, errEnd := os.Stat(r.path("logs/merge-%d.status", l.Attempt))
	if status, _ := r.mergeStatus(l); errStart != nil || errEnd != nil || status > 1 {
		return false
	}
	return !slices.ContainsFunc(r.Outputs, func(path string) bool {
		info, err := os.Stat(path)
		return err != nil || info.ModTime().Before(start.ModTime()) || info.ModTime().After(end.ModTime())
	})
}

// cancelStale cancels the old merge and the shards that will never start, and keeps
// in the list only the arrays that still have work.
func (c *Cluster) cancelStale(ctx context.Context, l *jobList, q queue) error {
	working, stuck := map[string]bool{}, map[string][]string{}
	for _, t := range q.shards {
		if t.alive() {
			working[t.array] = true
		} else if t.stuck() {
			stuck[t.array] = append(stuck[t.array], t.name)
		}
	}
	var cancellations [][]string
	if q.merge.queued() {
		cancellations = append(cancellations, on(l.Merge.Cluster, l.Merge.ID))
	}
	for _, a := range l.Arrays {
		if names := stuck[a.ID]; len(names) > 0 {
			cancellations = append(cancellations, on(a.Cluster, names...))
		}
	}
	for _, arguments := range cancellations {
		if _, err := c.Command(ctx, "scancel", append([]string{"--quiet"}, arguments...)...); err != nil {
			return err
		}
	}
	l.Arrays = slices.DeleteFunc(l.Arrays, func(a array) bool { return !working[a.ID] })
	l.Merge, l.Outputs = job{}, nil
	return nil
}

// enqueue notes each job as soon as it exists, so that a failure loses none.
func (c *Cluster) enqueue(ctx context.Context, r *Run, l *jobList, shards []int) (err error) {
	l.Attempt++
	if err := errors.Join(
		copyFile(r.path("shard.sh"), Source{Text: r.shardScript()}, 0o755),
		copyFile(r.path("merge.sh"), Source{Text: r.mergeScript(l.Attempt)}, 0o755),
		os.RemoveAll(r.path("logs/merge-%d.status", l.Attempt)),
		l.write(r.Folder()),
	); err != nil {
		return err
	}
	// Given several clusters, sbatch chooses anew for each job. A merge cannot wait for jobs
	// on another cluster, so all go where the first went.
	clusters, _ := splitClusters(r.Options)
	if clusters = cmp.Or(clusters, c.Default); len(l.Arrays) > 0 {
		clusters = l.Arrays[0].Cluster
	}
	for _, a := range c.limits(ctx, clusters).split(shards) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if a.job, err = c.sbatch(ctx, r.shardArguments(clusters, a)); err != nil {
			return err
		}
		l.Arrays, clusters = append(l.Arrays, a), a.Cluster
		c.Notify(fmt.Sprintf("job %s runs %s of %d", a.ID, nameShards(a.Shards), r.Shards))
		if err := l.write(r.Folder()); err != nil {
			return err
		}
	}
	var after []string
	for _, a := range l.Arrays {
		after = append(after, a.ID)
	}
	if l.Merge, err = c.sbatch(ctx, r.mergeArguments(clusters, after)); err != nil {
		return err
	}
	l.Outputs = r.Outputs
	c.Notify(fmt.Sprintf("job %s merges the shards into %s. The logs are in %s", l.Merge.ID, strings.Join(r.Outputs, " and "), r.path("logs")))
	return l.write(r.Folder())
}

func nameShards(shards []int) string {
	if len(shards) == 1 {
		return fmt.Sprint("shard ", shards[0])
	}
	return "shards " + ranges(shards, 0)
}
