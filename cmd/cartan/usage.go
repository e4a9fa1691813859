package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cartan/cartan/internal/file/suggest"
	"github.com/cartan/cartan/internal/store/output"
)

// explainFlag adds a remedy to the error for a flag that could not be read.
func explainFlag(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok && invalid.GetFlag().Value.Type() == "int" {
		return fmt.Errorf("--%s is %q. Give a whole number in digits, such as 4", invalid.GetFlag().Name, invalid.GetValue())
	}
	remedy := ""
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		name := unknown.GetSpecifiedName()
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			name, _, _ = strings.Cut(letters, "=")
		}
		remedy = flagRemedy(cmd, name)
	}
	return fmt.Errorf("%w\n%sSee %s --help.", err, remedy, cmd.CommandPath()) //nolint:staticcheck // a remedy is a sentence
}

func flagRemedy(cmd *cobra.Command, unknown string) string {
	var known []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if !f.Hidden {
			known = append(known, f.Name)
		}
	})
	near, found := suggest.Nearest(unknown, known)
	switch {
	case found:
		return "Did you mean --" + near + "? "
	case cmd.Name() == "submit":
		return "Options for sbatch go after --. "
	case cmd.Flags().Lookup("set") != nil:
		return "A name or a key of the problem is changed with --set, as in --set alpha=0.1 or --set solver.tolerance=1e-6. "
	}
	return ""
}

// oneProblem checks that a command was given one file, and guesses what a second was meant as.
func oneProblem(cmd *cobra.Command, args []string, settings []string) error {
	if len(args) == 1 {
		return nil
	}
	remedy := "For example:\n" + cmd.Example
	if len(args) > 1 {
		last := args[len(args)-1]
		_, noFormat := output.Find(last)
		switch {
		case noFormat == nil && filepath.Ext(last) != "" && cmd.Flags().Lookup("output") != nil:
			remedy = "To write the result, give -o " + last
		case len(settings) > 0 || strings.Contains(last, "="):
			remedy = "Each setting is one word after a --set of its own, in quotes if it has spaces: --set alpha=0.1 --set 'time=[0, 10]'"
		}
	}
	return fmt.Errorf("%s takes one problem file, not %d. %s", cmd.Name(), len(args), remedy)
}
