//go:build !linux

package method

func preferHugePages([]float64) {}
