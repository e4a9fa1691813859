package memory

import (
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// Ulimits returns what ulimit -v and ulimit -d have left, for those that are set. Go's
// runtime counts toward them, and alone reserves over 1 GB of addresses.
func Ulimits() (limits []Limit) {
	for _, u := range []struct {
		resource int
		flag     string
		// field is the place in /proc/self/statm of the pages that count toward the limit.
		field int
	}{{unix.RLIMIT_AS, "-v", 0}, {unix.RLIMIT_DATA, "-d", 5}} {
		var limit unix.Rlimit
		if unix.Getrlimit(u.resource, &limit) != nil || limit.Cur == unix.RLIM_INFINITY {
			continue
		}
		var pages [6]uint64
		text, _ := os.ReadFile("/proc/self/statm") // Without it, nothing counts as used.
		_, _ = fmt.Sscan(string(text), &pages[0], &pages[1], &pages[2], &pages[3], &pages[4], &pages[5])
		var heap runtime.MemStats
		runtime.ReadMemStats(&heap)
		// The heap can always grow a little within what it has reserved.
		const leastBytes = 4 << 20
		left := limit.Cur - min(limit.Cur, pages[u.field]*uint64(os.Getpagesize())) + heap.HeapIdle
		limits = append(limits, Limit{
			Bytes:  max(left, leastBytes),
			Name:   fmt.Sprintf("the memory left under ulimit %s %d", u.flag, limit.Cur>>10),
			Remedy: "a higher ulimit " + u.flag,
		})
	}
	return limits
}
