package execmem

import (
	"bytes"
	"runtime"
	"testing"
	"unsafe"
)

func TestCodeOutlivesItsNeighbours(t *testing.T) {
	text := func(i int) []byte { return bytes.Repeat([]byte{byte(i)}, 1+i*i) }
	kept := map[int]Code{}
	for i := range 250 {
		code, err := Map(text(i))
		if err != nil {
			t.Skip("the system refuses executable memory:", err)
		}
		if i%40 == 0 {
			kept[i] = code
			runtime.GC()
		}
	}
	for i, code := range kept {
		offset := code.Address - uintptr(unsafe.Pointer(&code.region.memory[0]))
		if code.Address%Alignment != 0 || !bytes.HasPrefix(code.region.memory[offset:], text(i)) {
			t.Errorf("code %d at %#x is misplaced or changed", i, code.Address)
		}
	}
}
