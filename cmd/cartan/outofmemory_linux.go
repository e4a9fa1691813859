package main

import (
	"os"
	"os/exec"

	"golang.org/x/sys/unix"

	"github.com/cartan/cartan/internal/numeric/memory"
)

// crashFilter passes its input on, until Go's runtime says that it has no memory. Then it
// prints its argument in place of the stack dump. It ends when cartan does, and not by a signal.
const crashFilter = `trap '' HUP INT QUIT TERM USR1
while IFS= read -r line; do
  case $line in
  *'out of memory'* | *'cannot allocate'* | *'pthread_create failed'* | *'failed to create new OS thread'*)
    printf '%s\n' "$1"
    exec cat >/dev/null ;;
  esac
  printf '%s\n' "$line"
done`

// explainOutOfMemory turns running into a ulimit into a message. No estimate foresees every
// allocation, and a Go program cannot recover from one that fails: the runtime writes a stack dump
// to descriptor 2 and exits with 2. So that descriptor goes to a filter, and os.Stderr goes around it.
func explainOutOfMemory() {
	limits := memory.Ulimits()
	if len(limits) == 0 {
		return
	}
	remedy := limits[0].Remedy
	if len(limits) > 1 {
		remedy += " and " + limits[1].Remedy
	}
	stderr, err := unix.FcntlInt(2, unix.F_DUPFD_CLOEXEC, 3)
	if err != nil {
		return
	}
	// The old File must stay reachable, or its finalizer would close descriptor 2.
	originalStderr, os.Stderr = os.Stderr, os.NewFile(uintptr(stderr), os.Stderr.Name())
	from, to, err := os.Pipe()
	if err != nil {
		return
	}
	filter := exec.Command("/bin/sh", "-c", crashFilter, "sh", "cartan: out of memory. Use smaller states and arrays, fewer --threads, or "+remedy)
	filter.Stdin, filter.Stdout = from, os.Stderr
	if filter.Start() == nil {
		// A dump does not fit so small a pipe, so the message is out before cartan has ended.
		_, _ = unix.FcntlInt(to.Fd(), unix.F_SETPIPE_SZ, 4096)
		_ = unix.Dup3(int(to.Fd()), 2, 0)
	}
	_, _ = from.Close(), to.Close()
}

var originalStderr *os.File //nolint:unused // It is only kept from the garbage collector.
