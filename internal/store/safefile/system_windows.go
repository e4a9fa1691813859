package safefile

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"golang.org/x/sys/windows"
)

// diskFull lists the errors of a disk, a quota or a file that can take no more.
var diskFull = []error{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED, windows.ERROR_FILE_TOO_LARGE}

func openStream(path string) (*os.File, error) { return os.OpenFile(path, os.O_WRONLY, 0) }

// createDeleteOnClose creates a file that lasts only while it is open.
func createDeleteOnClose(name string) (*os.File, error) {
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}

// rename closes the file for a moment, since Windows renames no open file. Nor does it
// replace one, so rename waits a little for a reader, such as a virus scanner, to let go.
func (f *File) rename(name string) error {
	const tries, pause = 40, 50 * time.Millisecond
	if err := f.File.Close(); err != nil {
		return err
	}
	renaming := os.Rename(f.temporary, name)
	for range tries {
		if !errors.Is(renaming, windows.ERROR_ACCESS_DENIED) && !errors.Is(renaming, windows.ERROR_SHARING_VIOLATION) {
			break
		}
		time.Sleep(pause)
		renaming = os.Rename(f.temporary, name)
	}
	if renaming != nil {
		name = f.temporary
	}
	file, err := os.OpenFile(name, os.O_RDWR, 0)
	if err == nil {
		f.File = file
		_, err = file.Seek(0, io.SeekEnd)
	}
	return cmp.Or(renaming, err)
}

// Windows deletes no file that is open, so it needs no mark.
func markInUse(*os.File)            {}
func removeUnlessInUse(path string) { _ = os.Remove(path) }

// copyOwner has nothing to copy, since a new file inherits its rights from its folder.
func copyOwner(*os.File, fs.FileInfo) bool { return true }
