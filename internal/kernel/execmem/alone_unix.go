//go:build unix

package execmem

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// mapAlone gives code its own pages.
func mapAlone(code []byte) (Code, error) {
	memory, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return Code{}, err
	}
	r := adopt(memory)
	copy(memory, code)
	err = unix.Mprotect(memory, unix.PROT_READ|unix.PROT_EXEC)
	return r.code(0), err
}

func adopt(memory []byte) *region {
	r := &region{memory}
	runtime.AddCleanup(r, func(memory []byte) { _ = unix.Munmap(memory) }, memory)
	return r
}
