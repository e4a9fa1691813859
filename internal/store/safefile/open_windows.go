package safefile

import (
	"io"
	"os"

	"golang.org/x/sys/windows"
)

func openStream(path string) (*os.File, error) { return os.OpenFile(path, os.O_WRONLY, 0) }

// createDeleteOnClose creates a file that lasts only while it is open.
func createDeleteOnClose(name string) (*os.File, error) {
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}

// rename closes the file for a moment, since Windows renames no open file.
func (f *File) rename() error {
	if err := f.File.Close(); err != nil {
		return err
	}
	if err := os.Rename(f.temporary, f.target); err != nil {
		return err
	}
	file, err := os.OpenFile(f.target, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	f.File = file
	_, err = file.Seek(0, io.SeekEnd)
	return err
}
