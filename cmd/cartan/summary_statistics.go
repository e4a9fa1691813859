package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/cartan/cartan/internal/file/source"
	"github.com/cartan/cartan/internal/store/result"
)

// summarizeStatistics prints an ensemble's statistics in the last row that any run reached, and those of its events.
func summarizeStatistics(out io.Writer, r *result.Result) {
	fmt.Fprintf(out, "%s; %s", r.Status, r.DescribeRuns())
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if r.IsSweep() {
		fmt.Fprintln(out, ", with these means and standard errors in the last rows:")
		tabulateMeans(table, r)
	} else {
		tabulateLastRow(table, r)
	}
	table.Flush() //nolint:errcheck // out keeps the error
	if r.IsSweep() {
		return
	}
	for i, e := range r.Statistics.Events[:min(len(r.Events), maxListed)] {
		fmt.Fprintf(out, "%s in %s", source.Printable(r.Events[i]), counted(e.Count, "run"))
		if e.Count > 0 {
			fmt.Fprintf(out, ", first at t = %s", withError(e.Mean, e.Sem))
		}
		if e.Count > 1 {
			fmt.Fprintf(out, " on average, with a standard deviation of %.4g", e.Std)
		}
		fmt.Fprintln(out)
	}
}

func tabulateLastRow(table io.Writer, r *result.Result) {
	s := r.Statistics
	row, count := r.LastReached(0)
	if count == 0 {
		fmt.Fprintln(table, ", of which none reached an output time")
		return
	}
	fmt.Fprintf(table, "; the last row is at t = %.12g, over %s:\n", r.Time(row), counted(count, "run"))
	labels, texts := []string{"mean"}, [][]string{result.FormatRow(r.Saved, s.Mean.Row(0, row), 6)}
	add := func(label string, m *result.Measure, digits int) {
		labels, texts = append(labels, label), append(texts, result.FormatRow(m.Saved, m.Row(0, row), digits))
	}
	if count > 1 {
		add("sem", &s.Sem, 2)
		add("std", &s.Std, 4)
	}
	for i, share := range r.Ensemble.Quantiles[:min(len(s.Quantiles), maxListed)] {
		add(fmt.Sprintf("%.10g%%", 100*share), &s.Quantiles[i], 6)
	}
	for i, v := range r.Saved {
		name := v.Name
		for k, label := range labels {
			fmt.Fprintf(table, "  %s\t%s\t%s\n", name, label, texts[k][i])
			name = ""
		}
	}
}

func tabulateMeans(table io.Writer, r *result.Result) {
	s, events := r.Statistics, r.Events[:min(len(r.Events), maxListed)]
	heading := []string{"t", "count"}
	for _, v := range r.Saved {
		heading = append(heading, v.Name)
	}
	for _, name := range events {
		heading = append(heading, "time of "+source.Printable(name))
	}
	tabulateMembers(table, r, heading, func(member int) []string {
		row, count := r.LastReached(member)
		cells := slices.Repeat([]string{"-"}, 2+len(r.Saved))
		if cells[1] = strconv.FormatInt(count, 10); count > 0 {
			cells[0] = fmt.Sprintf("%.6g", r.Time(row))
			copy(cells[2:], result.FormatRow(r.Saved, s.Mean.Row(member, row), 6))
		}
		for i, sem := range slices.All(s.Sem.Saved) {
			if count > 1 && sem.Floats() > 0 {
				cells[2+i] += fmt.Sprintf(" ± %.2g", slices.Max(s.Sem.Row(member, row)[result.Offset(s.Sem.Saved, i):][:sem.Floats()]))
			}
		}
		for _, e := range s.Events[member*len(r.Events):][:len(events)] {
			cells = append(cells, strings.TrimSpace(withError(e.Mean, e.Sem)+" in "+counted(e.Count, "run")))
		}
		return cells
	})
}

// withError writes a mean and its standard error, as far as they are defined.
func withError(mean, sem float64) string {
	switch {
	case math.IsNaN(mean):
		return ""
	case math.IsNaN(sem):
		return fmt.Sprintf("%.6g", mean)
	}
	return fmt.Sprintf("%.6g ± %.2g", mean, sem)
}
