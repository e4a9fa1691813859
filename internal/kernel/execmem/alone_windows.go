package execmem

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/windows"
)

// mapAlone gives code its own pages.
func mapAlone(code []byte) (Code, error) {
	size := uintptr(len(code))
	address, err := windows.VirtualAlloc(0, size, windows.MEM_COMMIT|windows.MEM_RESERVE, windows.PAGE_READWRITE)
	if err != nil {
		return Code{}, err
	}
	r := &region{unsafe.Slice(*(**byte)(unsafe.Pointer(&address)), size)}
	runtime.AddCleanup(r, func(address uintptr) { _ = windows.VirtualFree(address, 0, windows.MEM_RELEASE) }, address)
	copy(r.memory, code)
	var previous uint32
	err = windows.VirtualProtect(address, size, windows.PAGE_EXECUTE_READ, &previous)
	return r.code(0), err
}
