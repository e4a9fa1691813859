// Package api describes a public interface as lines of text, and compares them with a
// recorded file. The lines are chosen so that a compatible change only adds some, and an
// incompatible one loses at least one.
package api

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
)

// The ways in which an interface can differ from its record.
var (
	ErrBroken     = errors.New("this breaks the released interface. Restore what is gone or changed")
	ErrUnrecorded = errors.New("this is not in the record. If it should stay for good, run the test with -update")
)

const heading = "# The public interface. A line is never changed or removed: see CONTRIBUTING.md.\n"

// Check compares lines with the record at path. With update it records the new
// ones, unless a recorded one is missing.
func Check(path string, lines []string, update bool) error {
	raw, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var recorded []string
	for line := range strings.Lines(string(raw)) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			recorded = append(recorded, line)
		}
	}
	lines = slices.Sorted(slices.Values(lines))
	lost, added := missing(ErrBroken, recorded, lines), missing(ErrUnrecorded, lines, recorded)
	if lost != nil || !update {
		return errors.Join(lost, added)
	}
	return os.WriteFile(path, []byte(heading+strings.Join(lines, "\n")+"\n"), 0o644)
}

// missing wraps cause with those of the lines that others lacks, if there are any.
func missing(cause error, lines, others []string) error {
	lines = slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
	if len(lines) == 0 {
		return nil
	}
	return fmt.Errorf("%w:\n\t%s", cause, strings.Join(lines, "\n\t"))
}
