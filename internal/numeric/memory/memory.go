// Package memory finds the limits on the memory that this process may use.
package memory

import (
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	machine "github.com/pbnjay/memory"
)

// A Limit bounds the memory of the process.
type Limit struct {
	Bytes uint64
	// Name says what sets the limit, and Remedy how to get past it. Both are phrases for a message.
	Name, Remedy string
	// Soft says that a run is killed only by the memory that it touches, and not by what it reserves.
	Soft bool
}

// fixedLimits are read once. A limit of 0 bytes is one that does not exist, or that the system does not tell.
var fixedLimits = sync.OnceValue(func() []Limit {
	group, _ := memlimit.FromCgroup()
	return []Limit{
		{Bytes: machine.TotalMemory(), Name: "the memory of this machine", Remedy: "a machine with more memory"},
		{Bytes: group, Name: "the memory of this job or container (its cgroup)", Remedy: "more memory, as with Slurm's --mem or Docker's --memory", Soft: true},
	}
})

// Limits returns those that are known: the machine's memory, that of the process's
// control group (version 1 or 2), and what ulimit -v and ulimit -d have left.
func Limits() (limits []Limit) {
	for _, l := range fixedLimits() {
		if l.Bytes > 0 {
			limits = append(limits, l)
		}
	}
	return append(limits, Ulimits()...)
}
