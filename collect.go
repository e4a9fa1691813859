package cartan

import (
	"fmt"
	"slices"
	"sync"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// A collector is the sink that fills in Solutions.
type collector struct {
	job *drive.Job
	// all has a Solution for each member, unless onEnd takes them as they end.
	// Then running has those that have not.
	all     []Solution
	running map[int]*Solution
	lookups sync.Mutex
	// callbacks keeps the calls of onRow and onEnd apart.
	callbacks sync.Mutex
	onRow     func(Row) error
	onEnd     func(member int, s *Solution) error
	// failed is the error of the lowest member that has one.
	failed *Error
}

func (c *collector) solution(member int) *Solution {
	if c.onEnd == nil {
		return &c.all[member]
	}
	c.lookups.Lock()
	defer c.lookups.Unlock()
	if c.running[member] == nil {
		c.running[member] = &Solution{}
	}
	return c.running[member]
}

func (c *collector) Row(member, _ int, t float64, y []float64) error {
	if c.onRow != nil {
		c.callbacks.Lock()
		defer c.callbacks.Unlock()
		return c.onRow(Row{member, t, y})
	}
	s := c.solution(member)
	s.T, s.Y = append(s.T, t), append(s.Y, slices.Clone(y))
	return nil
}

func (c *collector) Event(member, event int, t float64, y []float64) error {
	s := c.solution(member)
	s.Events = append(s.Events, Crossing{event, t, slices.Clone(y)})
	return nil
}

func (c *collector) Step(int, float64, float64, []float64) error { return nil }

func (c *collector) End(member int, end *outcome.Outcome) error {
	s := c.solution(member)
	s.End, s.Final, s.Stats = end.T, slices.Clone(end.State), Stats(end.Stats)
	s.Stopped = end.Status == outcome.Stopped
	for _, n := range end.Notices {
		s.Notices = append(s.Notices, c.job.Describe(n))
	}
	if end.Failure == nil && c.onEnd == nil {
		return nil
	}
	c.callbacks.Lock()
	defer c.callbacks.Unlock()
	if f := end.Failure; f != nil {
		err := &Error{T: f.T, Member: member, Factor: f.State, Cause: f.Cause, message: f.Error()}
		if c.job.Lanes {
			err.message = fmt.Sprintf("member %d: %s", member, err.message)
		}
		if s.Err = err; c.failed == nil || member < c.failed.Member {
			c.failed = err
		}
	}
	if c.onEnd == nil {
		return nil
	}
	c.lookups.Lock()
	delete(c.running, member)
	c.lookups.Unlock()
	return c.onEnd(member, s)
}

// interrupt closes the Solution of a member that has not ended.
func (c *collector) interrupt(at outcome.Snapshot, cause error) {
	s := c.solution(at.Member)
	err := interrupted(at.T, cause)
	err.Member = at.Member
	s.End, s.Final, s.Stats, s.Err = at.T, at.State, Stats(at.Stats), err
}
