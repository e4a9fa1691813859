// Package slurm spreads a run's shards over a Slurm cluster, and merges them.
//
// All that the jobs need and make is in one folder beside the output. Its parts
// say what is done and Slurm's queue what is under way, so submitting again
// finds what is missing.
package slurm

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/cartan/cartan/internal/store/part"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/safefile"
)

// A Run is a checked problem, and how to spread it.
type Run struct {
	Fingerprint string
	Shards      int
	// Verify says that the shards run with --verify. Their parts then get a folder of their own.
	Verify bool
	// Outputs are absolute paths. There is at least one.
	Outputs []string
	// Files are copied into the folder, under their keys.
	Files map[string]Source
	// Arguments follow `cartan run`, in the folder.
	Arguments []string
	// Executable is the cartan that the jobs get a copy of.
	Executable string
	// Options are the user's, for sbatch.
	Options []string
	// CheckCopy, if set, is called after the files were copied, and says if one has changed.
	CheckCopy func() error
}

// A Source is the file at Path or, without one, Text.
type Source struct{ Path, Text string }

// root holds a folder for each version of the problem, so that parts never mix.
func (r *Run) root() string { return r.Outputs[0] + ".shards" }

// Folder returns the folder of the run's copies, scripts, checkpoints, parts and logs.
func (r *Run) Folder() string {
	name := fmt.Sprintf("%.12s-%d", r.Fingerprint, r.Shards)
	if r.Verify {
		name += "-verify"
	}
	return filepath.Join(r.root(), name)
}

func (r *Run) path(format string, a ...any) string {
	return filepath.Join(r.Folder(), fmt.Sprintf(format, a...))
}

func (r *Run) partPath(shard int) string { return r.path("parts/%d.npz", shard) }

// Check returns an error if the run cannot be submitted as it is.
func (r *Run) Check() error {
	if strings.ContainsAny(r.root(), "\r\n") {
		return fmt.Errorf("Slurm cannot work beside %q, which has a line break. Choose another output", r.Outputs[0]) //nolint:staticcheck // a name
	}
	return checkOptions(r.Options)
}

// stage copies the problem, its data and the program to the folder. While jobs are queued it leaves their copies alone.
func (r *Run) stage(queued bool) error {
	for _, sub := range []string{"parts", "checkpoints", "logs"} {
		if err := os.MkdirAll(r.path("%s", sub), 0o777); err != nil {
			return safefile.Explain(r.Folder(), err)
		}
	}
	if queued {
		return nil
	}
	for name, source := range r.Files {
		if err := copyFile(r.path("%s", name), source, 0); err != nil {
			return err
		}
	}
	if err := copyFile(r.path("cartan"), Source{Path: r.Executable}, 0o755); err != nil || r.CheckCopy == nil {
		return err
	}
	return r.CheckCopy()
}

func copyFile(path string, source Source, mode fs.FileMode) error {
	var from io.Reader = strings.NewReader(source.Text)
	if source.Path != "" {
		if safefile.Same(path, source.Path) {
			return nil
		}
		file, err := os.Open(source.Path)
		if err != nil {
			return err
		}
		defer file.Close() //nolint:errcheck // it is only read
		from = file
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return safefile.Explain(path, err)
	}
	err := safefile.Write(path, func(w io.Writer) error {
		_, err := io.Copy(w, from)
		return err
	})
	if err != nil || mode == 0 {
		return err
	}
	return os.Chmod(path, mode)
}

// finished reports whether a shard's part is there and sound.
func (r *Run) finished(shard int) bool {
	return part.Finished(r.partPath(shard), r.Fingerprint, result.Shard{K: shard, N: r.Shards})
}

// logTail returns the last lines of a log, indented.
func logTail(path string) string {
	const mostBytes, mostLines = 4 << 10, 6
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close() //nolint:errcheck // it is only read
	size, _ := file.Seek(0, io.SeekEnd)
	text, _ := io.ReadAll(io.NewSectionReader(file, max(0, size-mostBytes), mostBytes))
	lines := strings.Split(cmp.Or(strings.TrimSpace(string(text)), "(empty)"), "\n")
	return fmt.Sprintf("\nThe end of %s:\n    %s", path, strings.Join(lines[max(0, len(lines)-mostLines):], "\n    "))
}
