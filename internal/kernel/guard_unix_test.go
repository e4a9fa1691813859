//go:build unix

package kernel

import (
	"os"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

func TestNothingIsReadBeyondTheLastLane(t *testing.T) {
	page := os.Getpagesize()
	memory, err := unix.Mmap(-1, 0, 2*page, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = unix.Munmap(memory) }()
	if err := unix.Mprotect(memory[page:], unix.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	floats := unsafe.Slice((*float64)(unsafe.Pointer(&memory[0])), page/8)
	g := NewGraph()
	p := Compile(Store(Ref{}, g.Load(Ref{}).Abs().Add(g.Uniform(Ref{Arg: 1}).Abs())))
	atEachLevel(t, func(t *testing.T) {
		for n := 1; n < 40; n++ {
			x := floats[len(floats)-n:]
			fill(x, -2)
			if p.Run(&Frame{Args: [][]float64{x, {-1}}}, 0, n); x[n-1] != 3 {
				t.Errorf("the last of %d lanes is %v", n, x[n-1])
			}
		}
	})
}
