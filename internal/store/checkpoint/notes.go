package checkpoint

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
)

// Note keeps a search's numbers under a key, from the next checkpoint on. The caller may
// append to them, but not change them. The file holds them as the state of a single member.
func (k *Keeper) Note(key string, numbers []float64) {
	k.Forget(key)
	k.solves = append(k.solves, solve{key: key, status: remembered, progress: outcome.Progress{Running: []outcome.Snapshot{{State: numbers}}}})
}

// Notes returns what an earlier command noted under the key.
func (k *Keeper) Notes(key string) []float64 {
	running := k.earlier[key].progress.Running
	if len(running) == 0 {
		return nil
	}
	k.options.Notify(fmt.Sprintf("resuming the search from the checkpoint %s", k.options.Path))
	return running[0].State
}

// Forget drops a finished trial, so that its store may be closed.
func (k *Keeper) Forget(key string) {
	<-k.idle
	k.solves = slices.DeleteFunc(k.solves, func(s solve) bool { return s.key == key })
}
