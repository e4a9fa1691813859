package slurm

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cartan/cartan/internal/store/safefile"
)

// A jobList records the jobs that were submitted for a folder. It is stored there as jobs.json.
type jobList struct {
	Arrays []array
	// Merge is the latest merge job, Attempt its number, and Outputs what it writes.
	Merge   job
	Attempt int
	Outputs []string
}

func jobListPath(folder string) string { return filepath.Join(folder, "jobs.json") }

func readJobList(folder string) (l jobList, err error) {
	text, err := os.ReadFile(jobListPath(folder))
	if errors.Is(err, fs.ErrNotExist) {
		return l, nil
	}
	if err == nil {
		err = json.Unmarshal(text, &l)
	}
	if err != nil {
		return l, fmt.Errorf("cannot read the list of jobs in %s: %w. Once squeue shows none of them, delete that file", jobListPath(folder), err)
	}
	return l, nil
}

func (l *jobList) write(folder string) error {
	return safefile.Write(jobListPath(folder), func(w io.Writer) error { return json.NewEncoder(w).Encode(l) })
}
