package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"syscall"
)

// An Error says why a file cannot be written, and what to do.
type Error struct {
	Path string
	Err  error
	// SavedAs, if set, is another file that holds all that was to be written.
	SavedAs string
}

// Explain returns err as an *Error about path, unless it is nil or one already.
func Explain(path string, err error) error {
	if _, explained := errors.AsType[*Error](err); explained || err == nil {
		return err
	}
	return &Error{Path: path, Err: systemError(err)}
}

// systemError drops what is wrapped around a system call's error, since that names a temporary file.
func systemError(err error) error {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno
	}
	return err
}

func (e *Error) Error() string {
	cause := e.Err.Error()
	switch {
	case e.SavedAs != "":
		cause += ". Its content is saved as " + e.SavedAs
	case errors.Is(e.Err, fs.ErrNotExist):
		cause = "its folder does not exist. Create the folder, or choose another path"
	case errors.Is(e.Err, syscall.EISDIR):
		cause = "it is a folder. Name a file"
	case errors.Is(e.Err, fs.ErrPermission), errors.Is(e.Err, syscall.EROFS):
		cause += ". Choose a place that you may write to"
	case slices.Contains(diskFull, e.Err):
		cause += ". Make room, choose another disk, or save fewer rows"
	}
	return fmt.Sprintf("cannot write %s: %s", e.Path, cause)
}

// Unwrap returns the system's error.
func (e *Error) Unwrap() error { return e.Err }
