//go:build linux || darwin

package safefile

import "syscall"

func freeBytes(dir string) (bytes float64, known bool) {
	var disk syscall.Statfs_t
	err := syscall.Statfs(dir, &disk)
	return float64(disk.Bavail) * float64(disk.Bsize), err == nil && disk.Blocks > 0
}
