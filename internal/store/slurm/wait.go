package slurm

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

// Waits, as multiples of Cluster.Poll.
const (
	// longestPoll spares the controller on a long wait.
	longestPoll = 15
	// fileLag is how long a shared file system may take to show what a job wrote.
	// By default NFS remembers for up to 60 s that a file was missing.
	fileLag = 90
	// longestOutage is how long squeue may fail, as when the controller restarts.
	longestOutage = 300
)

// Merged is what the merge job printed, with its exit status.
type Merged struct {
	Status          int
	Output, Notices string
}

// Wait follows a submitted run until it is merged. It returns an error as soon
// as a shard or the merge is lost, and leaves the other jobs alone.
func (c *Cluster) Wait(ctx context.Context, r *Run) (*Merged, error) {
	w := &watcher{Cluster: c, run: r, overdue: map[int]time.Time{}}
	answered, start := time.Now(), time.Now()
	for {
		// Another submit may have replaced jobs.
		l, err := readJobList(r.Folder())
		if err != nil {
			return nil, err
		}
		q, err := c.readQueue(ctx, &l, r.Folder())
		done := r.partsPresent()
		if status, ended := r.mergeStatus(&l); ended && len(done) == r.Shards {
			output, _ := os.ReadFile(r.path("logs/merge-%d.out", l.Attempt)) // the status matters more
			notices, _ := os.ReadFile(r.path("logs/merge-%d.log", l.Attempt))
			return &Merged{Status: status, Output: string(output), Notices: string(notices)}, nil
		}
		if err == nil {
			answered = time.Now()
			if err := w.report(&l, q, done); err != nil {
				return nil, err
			}
		} else if ctx.Err() == nil && time.Since(answered) > longestOutage*c.Poll {
			return nil, fmt.Errorf("%w\nThe jobs may still be running. The same command again goes on waiting", err)
		}
		if err := sleep(ctx, min(c.Poll+time.Since(start)/20, longestPoll*c.Poll)); err != nil {
			return nil, err
		}
	}
}

func (r *Run) partsPresent() map[int]bool {
	done := map[int]bool{}
	entries, _ := os.ReadDir(r.path("parts")) // a folder that cannot be read shows as lost shards
	for _, entry := range entries {
		if shard, err := strconv.Atoi(strings.TrimSuffix(entry.Name(), ".npz")); err == nil && 1 <= shard && shard <= r.Shards {
			done[shard] = true
		}
	}
	return done
}

type watcher struct {
	*Cluster
	run *Run
	// overdue says since when a shard, or as 0 the merge, has had no job and no file.
	overdue      map[int]time.Time
	lastProgress string
}

// lost reports whether a task whose file is not there will never write it.
func (w *watcher) lost(shard int, t task) bool {
	if t.alive() {
		delete(w.overdue, shard)
		return false
	}
	since, seen := w.overdue[shard]
	if !seen {
		w.overdue[shard] = time.Now()
		return false // A job that is being requeued may look lost for one poll.
	}
	// A merge exits with 1 when members failed, which Slurm calls FAILED.
	mayHaveWritten := t.state == "" || t.state == "COMPLETED" || shard == 0 && t.state == "FAILED"
	return !mayHaveWritten || time.Since(since) > fileLag*w.Poll
}

func (t task) describeEnd() string {
	switch {
	case t.held():
		return fmt.Sprintf("job %s is held and cannot start: %s", t.name, t.reason)
	case t.stuck():
		return fmt.Sprintf("job %s cannot start: %s", t.name, t.reason)
	case t.state == "":
		return "its job has left the queue"
	}
	return fmt.Sprintf("job %s ended as %s", t.name, t.state)
}

func (t task) describeWait() string {
	switch t.reason {
	case "None":
		return ""
	case "PartitionNodeLimit":
		return fmt.Sprintf(" (%s: either nodes are down, which may pass, or the partition never gives as many. "+
			"In that case run scancel %s, and submit again with other options)", t.reason, Quote(on(t.cluster, t.array)...))
	}
	return " (" + t.reason + ")"
}

// report tells the user of any progress, or returns an error if a shard or the merge is lost.
func (w *watcher) report(l *jobList, q queue, done map[int]bool) error {
	r := w.run
	var lost []int
	running, waiting, reason, unsure := 0, 0, "", false
	for shard := 1; shard <= r.Shards; shard++ {
		switch t := q.shards[shard]; {
		case done[shard]:
		case w.lost(shard, t):
			lost = append(lost, shard)
		case t.waiting() && t.alive():
			if waiting++; reason == "" {
				reason = t.describeWait()
			}
		case t.alive():
			running++
		default:
			unsure = true
		}
	}
	if len(lost) > 0 {
		first, remedy := q.shards[lost[0]], "Other shards go on. The same command again runs only what is missing, from its checkpoints"
		if first.held() && first.state != "RESV_DEL_HOLD" {
			remedy = "The same command again replaces the held jobs, which go on from their checkpoints"
		} else if first.stuck() {
			remedy = "Change the options after --, and submit again. That replaces the jobs that cannot start"
		}
		return fmt.Errorf("%s of %d did not finish (%s).%s\n%s", nameShards(lost), r.Shards, first.describeEnd(), logTail(r.path("logs/%d.log", lost[0])), remedy)
	}
	progress := fmt.Sprintf("%d of %d shards done, %d running, %d waiting%s", len(done), r.Shards, running, waiting, reason)
	if len(done) == r.Shards {
		if w.lost(0, q.merge) {
			return fmt.Errorf("the merge did not finish (%s).%s\nThe same command again only merges, and may have other options after --", q.merge.describeEnd(), logTail(r.path("logs/merge-%d.log", l.Attempt)))
		}
		progress = fmt.Sprintf("%d of %[1]d shards done, merging", r.Shards)
	}
	if progress != w.lastProgress && !unsure {
		w.lastProgress = progress
		w.Notify(progress)
	}
	return nil
}
