package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/cartan/cartan/examples"
	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/file/suggest"
)

func newExamplesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the built-in examples, or print one",
		Long: `Without a name, examples lists the problem files that are built into the command. With one,
it prints that file, to read or to change. Run, check and compare take these names too.`,
		Example: `  cartan examples
  cartan examples rigid-body > top.toml`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: examples.Names(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listExamples(cmd.OutOrStdout())
			}
			if text, ok := examples.Text(args[0]); ok {
				_, err := io.WriteString(cmd.OutOrStdout(), text)
				return err
			}
			if near, ok := suggest.Nearest(args[0], examples.Names()); ok {
				return fmt.Errorf("there is no example %s. Did you mean %s?", args[0], near)
			}
			return fmt.Errorf("there is no example %s. Run `cartan examples` for the list", args[0])
		},
	}
}

func listExamples(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range examples.Names() {
		text, _ := examples.Text(name)
		file, err := spec.Parse(name, []byte(text), nil)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%s\n", name, file.Title)
	}
	return table.Flush()
}
