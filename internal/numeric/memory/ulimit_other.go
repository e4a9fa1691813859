//go:build !linux

package memory

// Ulimits returns nil, since they are read only on Linux.
func Ulimits() []Limit { return nil }
