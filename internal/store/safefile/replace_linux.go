package safefile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// CheckReplaceable returns an error if the file at path could only be overwritten
// in place, where a kill would leave it cut short.
func CheckReplaceable(path string) error {
	target, _ := followLinks(path)
	var info unix.Statx_t
	if unix.Statx(unix.AT_FDCWD, target, 0, unix.STATX_TYPE, &info) != nil || info.Mode&unix.S_IFMT != unix.S_IFREG {
		return nil
	}
	switch {
	case info.Attributes&unix.STATX_ATTR_MOUNT_ROOT != 0:
		return Explain(path, errors.New("it is a mount point, which cannot be replaced safely. Mount its folder instead, or copy it and name the copy"))
	// rmdir never removes a regular file, but first checks the right to take away its name.
	case errors.Is(unix.Rmdir(target), unix.EPERM):
		return Explain(path, errors.New("its folder lets only its owner replace it. Copy it, and name the copy"))
	}
	return nil
}

// copyACL gives f the access control list of the file at path, if that has one.
func copyACL(f *os.File, path string) {
	const attribute, mostBytes = "system.posix_acl_access", 64 << 10
	list := make([]byte, mostBytes)
	if n, err := unix.Getxattr(path, attribute, list); err == nil {
		_ = unix.Fsetxattr(int(f.Fd()), attribute, list[:n], 0) // The mode has been copied in any case.
	}
}
