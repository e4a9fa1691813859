package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"
)

// An Error says why a file cannot be written, and what to do.
type Error struct {
	Path string
	Err  error
}

// Explain returns err as an *Error about path, unless it is nil or one already.
func Explain(path string, err error) error {
	if _, explained := errors.AsType[*Error](err); explained || err == nil {
		return err
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		err = errno // the rest names a temporary file
	}
	return &Error{Path: path, Err: err}
}

func (e *Error) Error() string {
	cause := e.Err.Error()
	switch {
	case errors.Is(e.Err, fs.ErrNotExist):
		cause = "its folder does not exist. Create the folder, or choose another path"
	case errors.Is(e.Err, syscall.EISDIR):
		cause = "it is a folder. Name a file"
	case errors.Is(e.Err, fs.ErrPermission), errors.Is(e.Err, syscall.EROFS):
		cause += ". Choose a place that you may write to"
	case errors.Is(e.Err, syscall.ENOSPC), errors.Is(e.Err, syscall.EDQUOT), errors.Is(e.Err, syscall.EFBIG):
		cause += ". Make room, choose another disk, or save fewer rows"
	}
	return fmt.Sprintf("cannot write %s: %s", e.Path, cause)
}

// Unwrap returns the system's error.
func (e *Error) Unwrap() error { return e.Err }
