//go:build !linux

package main

// explainOutOfMemory does nothing, since ulimits are read only on Linux.
func explainOutOfMemory() {}
