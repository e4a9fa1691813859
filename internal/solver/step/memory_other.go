//go:build !linux

package step

func preferHugePages([]float64) {}
