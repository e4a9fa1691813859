// Package execmem puts machine code where it can run. No mapping is ever
// writable and executable at once.
package execmem

import "unsafe"

// Alignment divides the address of all code.
const Alignment = 64

// Code is mapped for as long as it is reachable.
type Code struct {
	Address uintptr
	region  *region
}

// A region is a mapping, which ends when the region is collected.
type region struct{ memory []byte }

func (r *region) code(offset int) Code {
	return Code{uintptr(unsafe.Pointer(&r.memory[offset])), r}
}

// Map copies code, which is not empty, to executable memory. The system may
// refuse.
func Map(code []byte) (Code, error) {
	if mapped, ok := mapPacked(code); ok {
		return mapped, nil
	}
	return mapAlone(code)
}
