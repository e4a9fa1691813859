//go:build !linux && !darwin

package safefile

func freeBytes(string) (bytes float64, known bool) { return 0, false }
