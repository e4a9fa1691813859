package safefile

import (
	"os"
	"path/filepath"
)

// Scratch returns a file in dir that goes when it is closed or the process
// ends. For an empty dir it takes a temporary folder, on a disk if it can.
func Scratch(dir string) (*os.File, error) {
	folder := scratchFolder(dir)
	f, err := createNameless(folder)
	if err != nil {
		f, err = createDeleteOnClose(temporaryName(filepath.Join(folder, "scratch")))
	}
	return f, ExplainScratch(dir, err)
}

func scratchFolder(dir string) string {
	if dir != "" {
		return dir
	}
	if os.Getenv("TMPDIR") == "" {
		if f, err := createNameless("/var/tmp"); err == nil {
			_ = f.Close() // it only showed that there can be one
			return "/var/tmp"
		}
	}
	return os.TempDir()
}

// ScratchRoom returns the bytes that are free for Scratch(dir), if the system tells.
func ScratchRoom(dir string) (bytes float64, known bool) { return freeBytes(scratchFolder(dir)) }

// ExplainScratch is Explain for the file of Scratch(dir).
func ExplainScratch(dir string, err error) error {
	where := "the system's temporary folder (TMPDIR)"
	if absolute, absErr := filepath.Abs(dir); dir != "" && absErr == nil {
		where = absolute
	}
	return Explain("a temporary file in "+where, err)
}
