//go:build !windows

package safefile

import "os"

// createDoomed creates a file that lasts only while it is open.
func createDoomed(name string) (*os.File, error) {
	f, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	if err := os.Remove(name); err != nil {
		_ = f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) rename() error { return os.Rename(f.temporary, f.target) }
