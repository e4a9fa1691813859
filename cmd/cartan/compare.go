package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/solver/methods"
	"github.com/cartan/cartan/internal/study/compare"
)

type compareCommand struct {
	problem problemFlags
	target  float64
	budget  string
	plots   []string
}

func newCompareCommand() *cobra.Command {
	var c compareCommand
	cmd := &cobra.Command{
		Use:   "compare FILE",
		Short: "Find the fastest method for a problem",
		Long: `Compare solves a problem with each method that applies, in normal and in projection
coordinates, ever more accurately until it reaches an error. It prints the work that this
took, on one thread, and recommends a method. The error is the largest difference from a
very accurate run, relative to each state's size.`,
		Example: `  cartan compare rigid-body
  cartan compare top.toml --error 1e-5 --budget 30s`,
		RunE: c.run,
	}
	c.problem.register(cmd)
	cmd.Flags().Float64Var(&c.target, "error", 1e-8, "the `ERROR` that each method should reach")
	cmd.Flags().StringVar(&c.budget, "budget", "5s", "about the longest `TIME` to take")
	cmd.Flags().StringArrayVarP(&c.plots, "output", "o", nil, "draw error against work in `FILE`, which ends in .html, .png or .svg; may be repeated")
	return cmd
}

func (c *compareCommand) run(cmd *cobra.Command, args []string) error {
	if !(c.target > 0 && c.target < 1) {
		return fmt.Errorf("--error is %v. Give a number between 0 and 1, such as 1e-6", c.target)
	}
	budget, err := parseInterval("--budget", c.budget)
	if err != nil {
		return err
	}
	m, err := c.problem.load(cmd, args[0])
	if err != nil {
		return err
	}
	if err := checkPlots(m, c.plots); err != nil {
		return err
	}
	ctx, stop := interruptible(cmd.Context())
	defer stop()
	comparison, err := compare.Run(ctx, m, compare.Options{Target: c.target, Budget: budget})
	switch {
	case err != nil && ctx.Err() != nil:
		return &exitError{exitInterrupted, errors.New("interrupted")}
	case err != nil:
		return &exitError{exitFailed, err}
	}
	// The files come first, since a closed pipe ends the process.
	if err := errors.Join(writePlots(c.plots, m, comparison), writeComparison(cmd.OutOrStdout(), comparison, m.File.Solver)); err != nil {
		return &exitError{exitFailed, err}
	}
	return nil
}

// The words of [solver] for a series, by its Projection and by its Fixed.
var (
	coordinates = map[bool]string{false: "normal", true: "projection"}
	settingKey  = map[bool]string{false: "tolerance", true: "step"}
)

func writeComparison(w io.Writer, c *compare.Comparison, solver spec.Solver) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "The work to reach an error of %g, fastest first:\n\n", c.Target)
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "method\tcoordinates\tsetting\terror\tevaluations\ttime")
	for i := range c.Series {
		s := &c.Series[i]
		fmt.Fprintf(table, "%s\t%s\t", s.Method, coordinates[s.Projection])
		if best, ok := s.Best(); ok {
			fmt.Fprintf(table, "%s %g\t%.1e\t%d\t%s", settingKey[s.Fixed], best.Setting, best.Error, best.Evaluations, duration(best.Seconds))
		} else {
			fmt.Fprint(table, "-\t-\t-\t-")
		}
		if !s.Reached {
			fmt.Fprintf(table, "\t(%s)", s.Why)
		}
		fmt.Fprintln(table)
	}
	table.Flush() //nolint:errcheck // out keeps the error
	fmt.Fprintln(out)
	for _, note := range c.Notes {
		fmt.Fprintln(out, note)
	}
	recommend(out, c, solver)
	return out.Flush()
}

// recommend prints a [solver] table to put in place of the problem's own.
func recommend(out io.Writer, c *compare.Comparison, solver spec.Solver) {
	winner := c.Recommended()
	best, ok := winner.Best()
	if !ok {
		fmt.Fprintln(out, "No method reached the end in its time, so none can be recommended. Raise --budget.")
		return
	}
	rival := slices.IndexFunc(c.Series, func(s compare.Series) bool { return s.Reached && s.Projection != winner.Projection })
	switch {
	case !winner.Reached:
		fmt.Fprintln(out, "No method reached that error in its time. Raise --budget or --error.")
	case rival >= 0:
		other, _ := c.Series[rival].Best()
		fmt.Fprintf(out, "The best in %s coordinates takes %.1f times as long, with %.1f times the evaluations.\n",
			coordinates[c.Series[rival].Projection], other.Seconds/best.Seconds, float64(other.Evaluations)/float64(best.Evaluations))
	}
	fmt.Fprintf(out, "Recommended: %s in %s coordinates.\n\n", winner.Method, coordinates[winner.Projection])
	fmt.Fprintln(out, "  [solver]")
	if _, builtIn := methods.Named(winner.Method); builtIn {
		fmt.Fprintf(out, "  method = %q\n", winner.Method)
	}
	if !winner.Fixed && best.Setting > 101*c.Target {
		// A tolerance this loose reached the target only because another limit kept the steps short.
		best.Setting = 100 * c.Target
	}
	fmt.Fprintf(out, "  coordinates = %q\n  %s = %.3g\n", coordinates[winner.Projection], settingKey[winner.Fixed], best.Setting)
	if solver.MaxStep != nil && !winner.Fixed {
		fmt.Fprintf(out, "  max_step = %q\n", solver.MaxStep.Text) // the trials had it too
	}
}
