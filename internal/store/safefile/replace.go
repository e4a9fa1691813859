package safefile

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
)

// temporaryPrefix starts the names of the temporary files for a target, and of no others.
func temporaryPrefix(target string) string {
	hash := sha256.Sum256([]byte(filepath.Base(target)))
	return fmt.Sprintf(".cartan-%x-", hash[:6])
}

func temporaryName(target string) string {
	return filepath.Join(filepath.Dir(target), temporaryPrefix(target)+rand.Text()[:8]+".tmp")
}

// removeLeftovers deletes the temporary files for a target that killed processes have left.
func removeLeftovers(target string) {
	dir, prefix := filepath.Dir(target), temporaryPrefix(target)
	entries, _ := os.ReadDir(dir) // Leftovers only take room, so this need not succeed.
	for _, entry := range entries {
		if entry.Type().IsRegular() && strings.HasPrefix(entry.Name(), prefix) {
			removeUnlessInUse(filepath.Join(dir, entry.Name()))
		}
	}
}

// Publish puts the file on the disk and gives it its name. It stays open. An earlier
// file that may be written but not replaced, as a bind mount, is overwritten instead.
func (f *File) Publish() error {
	if f.stream {
		return nil
	}
	if err := f.Sync(); err != nil {
		return Explain(f.path, err)
	}
	err := f.takeName()
	if folder, err := os.Open(filepath.Dir(f.target)); err == nil {
		_ = folder.Sync() // Not every system can, and the file is whole either way.
		_ = folder.Close()
	}
	return Explain(f.path, err)
}

func (f *File) takeName() error {
	if f.temporary == "" {
		// A link never replaces a file, so only then is a temporary name needed.
		if link(f.File, f.target) == nil {
			return nil
		}
		name := temporaryName(f.target)
		if err := link(f.File, name); err != nil {
			return err
		}
		f.temporary = name
	}
	var err error
	if !f.losesGroup {
		if err = f.rename(f.target); err == nil {
			f.temporary = ""
			return nil
		}
	}
	return f.overwrite(err)
}

// overwrite copies the file into the target, after a rename that failed with the given
// error, if any. Until the copy is whole the file has a visible name, and a failure leaves it there.
func (f *File) overwrite(renaming error) error {
	extension := filepath.Ext(f.target)
	spare := filepath.Join(filepath.Dir(f.target), "cartan-saved-"+rand.Text()[:8]+extension)
	if err := f.rename(spare); err != nil {
		return cmp.Or(renaming, err)
	}
	f.temporary = ""
	to, err := os.OpenFile(f.target, os.O_WRONLY|os.O_TRUNC, 0)
	if err == nil {
		_, err = io.Copy(to, io.NewSectionReader(f.File, 0, math.MaxInt64))
		err = errors.Join(err, to.Sync(), to.Close())
	}
	if err != nil {
		return &Error{Path: f.path, Err: systemError(err), SavedAs: spare}
	}
	f.temporary = spare // Close deletes it.
	return nil
}
