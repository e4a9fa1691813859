//go:build !linux

package execmem

func mapPacked([]byte) (Code, bool) { return Code{}, false }
