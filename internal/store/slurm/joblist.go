package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/cartan/cartan/internal/store/safefile"
)

// A jobList records the jobs that were submitted for a folder. It is stored there as jobs.json.
type jobList struct {
	Arrays []array
	// Merge is the latest merge job, Attempt its number, and Outputs what it writes.
	Merge   job
	Attempt int
	Outputs []string
}

func jobListPath(folder string) string { return filepath.Join(folder, "jobs.json") }

func readJobList(folder string) (l jobList, err error) {
	text, err := os.ReadFile(jobListPath(folder))
	if errors.Is(err, fs.ErrNotExist) {
		return l, nil
	}
	if err == nil {
		err = json.Unmarshal(text, &l)
	}
	if err != nil {
		return l, fmt.Errorf("cannot read the list of jobs in %s: %w. Once squeue shows none of them, delete that file", jobListPath(folder), err)
	}
	return l, nil
}

func (l *jobList) write(folder string) error {
	return safefile.Write(jobListPath(folder), func(w io.Writer) error { return json.NewEncoder(w).Encode(l) })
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
