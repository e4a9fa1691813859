package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/cartan/cartan/internal/file/source"
	"github.com/cartan/cartan/internal/store/result"
)

// A summary shows this many members and events.
const maxListed = 8

// writeSummary prints a result for a person.
func writeSummary(w io.Writer, r *result.Result) error {
	out := bufio.NewWriter(w)
	reader := r.NewReader()
	if r.Title != "" {
		fmt.Fprintln(out, source.Printable(r.Title))
	}
	for _, found := range r.Found {
		fmt.Fprintf(out, "found %s = %.15g\n", found.Name, found.Value)
	}
	summarizeFit(out, r)
	switch {
	case r.Runs() == 0:
		fmt.Fprintln(out, "done; this shard has no members")
	case r.HasStatistics():
		summarizeStatistics(out, r)
	case r.IsSweep():
		summarizeMembers(out, r, reader)
	default:
		summarizeRun(out, r, reader)
	}
	summarizeEvents(out, r, reader)
	for _, drift := range r.Drifts() {
		fmt.Fprintf(out, "drift of %s: %.2g\n", drift.Name, drift.Value)
	}
	for _, e := range r.Errors {
		if math.IsNaN(e.Value) {
			fmt.Fprintf(out, "error of %s: not known\n", e.Name)
		} else {
			fmt.Fprintf(out, "error of %s: %.2g\n", e.Name, e.Value)
		}
	}
	fmt.Fprintf(out, "%s (%d rejected), %s, %s\n", counted(r.Stats.Steps, "step"), r.Stats.Rejected,
		counted(r.Stats.Evaluations, "evaluation"), duration(r.Seconds))
	return errors.Join(reader.Err(), out.Flush())
}

func summarizeRun(out io.Writer, r *result.Result, reader *result.Reader) {
	row, ok := reader.Row(0, max(r.Rows-1, 0))
	if !ok {
		fmt.Fprintf(out, "%s before the first output time\n", r.Status)
		return
	}
	fmt.Fprintf(out, "%s; the last row is at t = %.12g:\n", r.Status, r.Time(r.Rows-1))
	table := tabwriter.NewWriter(out, 0, 0, 1, ' ', 0)
	for i, text := range result.FormatRow(r.Saved, row, 9) {
		fmt.Fprintf(table, "  %s\t= %s\n", r.Saved[i].Name, text)
	}
	table.Flush() //nolint:errcheck // out keeps the error
}

func summarizeMembers(out io.Writer, r *result.Result, reader *result.Reader) {
	members := r.Members()
	fmt.Fprintf(out, "%s; %s", r.Status, counted(members, "member"))
	if r.Failures > 0 {
		fmt.Fprintf(out, ", %d failed", r.Failures)
	}
	fmt.Fprintln(out, ", with these last rows:")

	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	heading := []string{"end", "t"}
	for _, v := range r.Saved {
		heading = append(heading, v.Name)
	}
	tabulateMembers(table, r, heading, func(member int) []string {
		cells := []string{[...]string{"unfinished", "done", "stopped", "failed"}[reader.Member(member).Status]}
		if t, row, ok := lastRow(r, reader, member); ok {
			cells = append(append(cells, fmt.Sprintf("%.6g", t)), result.FormatRow(r.Saved, row, 6)...)
		}
		return cells
	})
	table.Flush() //nolint:errcheck // out keeps the error
}

// tabulateMembers writes a line for each of the first members and the last, with its number, its swept values, and further cells.
func tabulateMembers(table io.Writer, r *result.Result, names []string, further func(member int) []string) {
	heading, members := []string{"  member"}, r.Members()
	for _, axis := range r.Sweep {
		heading = append(heading, axis.Name)
	}
	heading = append(heading, names...)
	fmt.Fprintln(table, strings.Join(heading, "\t"))
	for i := 0; i < members; i++ {
		if i == maxListed-2 && members > maxListed {
			fmt.Fprintln(table, "  …"+strings.Repeat("\t", len(heading)-1))
			i = members - 1
		}
		cells := []string{"  " + strconv.Itoa(r.Number(i))}
		for k, axis := range r.Sweep {
			cells = append(cells, result.FormatValue(axis.Variable, r.Swept(k, r.Number(i)), 6))
		}
		cells = append(cells, further(i)...)
		fmt.Fprintln(table, strings.Join(cells, "\t")+strings.Repeat("\t", len(heading)-len(cells)))
	}
}

// lastRow returns a member's values at the event that stopped it, or else at the last output time that it reached.
func lastRow(r *result.Result, reader *result.Reader, member int) (t float64, row []float64, ok bool) {
	end := reader.Member(member)
	if row, ok := reader.StopRow(member); ok {
		return end.T, row, true
	}
	last := max(end.Rows-1, 0)
	row, ok = reader.Row(member, last)
	return r.Time(last), row, ok
}

func summarizeEvents(out io.Writer, r *result.Result, reader *result.Reader) {
	if len(r.Events) == 0 || r.HasStatistics() {
		return
	}
	fmt.Fprintln(out, counted(r.EventCount, "event"))
	listed := 0
	for member, event := range reader.AllEvents() {
		if listed++; listed > maxListed {
			fmt.Fprintln(out, "  …")
			return
		}
		fmt.Fprintf(out, "  %s at t = %.12g", source.Printable(r.Events[event.Index]), event.T)
		if r.IsSweep() {
			fmt.Fprintf(out, " in member %d", r.Shard.Member(member))
		}
		fmt.Fprintln(out)
	}
}

func counted[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// duration rounds to three digits.
func duration(seconds float64) string {
	d := time.Duration(seconds * float64(time.Second))
	if d >= time.Minute {
		return d.Round(time.Second).String()
	}
	return d.Round(time.Duration(math.Pow10(len(strconv.FormatInt(int64(d), 10)) - 3))).String()
}
