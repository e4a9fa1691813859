package drive

import (
	"sync"
	"sync/atomic"

	"github.com/cartan/cartan/internal/solver/outcome"
)

// A queue hands a job's members to its workers.
type queue struct {
	members int
	// next is the first member that no worker has claimed. It has a cache line to itself.
	_    [64]byte
	next atomic.Int64
	_    [56]byte
	// resumed holds the members that an earlier run left unfinished, until they are
	// claimed. anyResumed spares the lock once there are none.
	lock       sync.Mutex
	resumed    []outcome.Snapshot
	anyResumed atomic.Bool
}

// claim hands out up to n new members.
func (q *queue) claim(n int) (first, end int) {
	for {
		next := q.next.Load()
		after := min(next+int64(n), int64(q.members))
		if after == next || q.next.CompareAndSwap(next, after) {
			return int(next), int(after)
		}
	}
}

// claimResumed hands out an unfinished member, or nil.
func (q *queue) claimResumed() *outcome.Snapshot {
	q.lock.Lock()
	defer q.lock.Unlock()
	if len(q.resumed) == 0 {
		q.anyResumed.Store(false)
		return nil
	}
	first := &q.resumed[0]
	q.resumed = q.resumed[1:]
	return first
}
