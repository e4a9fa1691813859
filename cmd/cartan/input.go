package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cartan/cartan/examples"
	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/file/suggest"
	"github.com/cartan/cartan/internal/store/safefile"
)

// problemFlags are what every command that reads a problem file takes.
type problemFlags struct {
	settings []string
	// copies has the form WRITTEN=PATH: a data file as a formula names it, and the file to read for it.
	copies []string
	// runsElsewhere is set by submit, whose problem need not fit this machine.
	runsElsewhere bool
}

// register gives cmd its FILE argument and --set.
func (p *problemFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&p.settings, "set", nil, "change a defined name or a dotted key, as `KEY=VALUE`; may be repeated")
	// With the hidden --data, a Slurm job reads the copy that submit made of a data file. A copy's path has no =.
	cmd.Flags().StringArrayVar(&p.copies, "data", nil, "")
	cmd.Flags().Lookup("data").Hidden = true
	cmd.Args = func(cmd *cobra.Command, args []string) error { return oneProblem(cmd, args, p.settings) }
	cmd.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return []string{"toml"}, cobra.ShellCompDirectiveFilterFileExt
	}
}

// load compiles a file or a built-in example, and prints its notices.
func (p *problemFlags) load(cmd *cobra.Command, name string) (*model.Model, error) {
	src, err := p.read(name)
	if err != nil {
		return nil, err
	}
	src.Copies, src.RunsElsewhere = map[string]string{}, p.runsElsewhere
	for _, pair := range p.copies {
		if i := strings.LastIndexByte(pair, '='); i >= 0 {
			src.Copies[pair[:i]] = pair[i+1:]
		}
	}
	m, err := model.Compile(src)
	if err != nil {
		return nil, err
	}
	printNotices(cmd, m.Notices...)
	return m, nil
}

func (p *problemFlags) read(name string) (model.Source, error) {
	src, err := model.ReadSource(name, p.settings)
	if err == nil {
		return src, nil
	}
	// A file hides the example of its name, but a folder does not.
	info, statErr := os.Stat(name)
	if text, ok := examples.Text(name); ok && (statErr != nil || info.IsDir()) {
		return model.Source{Name: name, Dir: ".", Raw: []byte(text), Settings: p.settings}, nil
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return src, err
	}
	remedy := "Give the path of a problem file, or a name that `cartan examples` lists."
	if _, statErr := os.Stat(name + ".toml"); statErr == nil {
		remedy = fmt.Sprintf("Did you mean %s.toml?", name)
	} else if near, ok := suggest.Nearest(name, examples.Names()); ok {
		remedy = fmt.Sprintf("Did you mean the example %s?", near)
	}
	return src, fmt.Errorf("%w\n%s", err, remedy)
}

// printNote tells of the command's own work, such as a resume. Unlike a notice, that is no part of the result.
func printNote(cmd *cobra.Command, note string) { fmt.Fprintln(cmd.ErrOrStderr(), "note:", note) }

func printNotices(cmd *cobra.Command, notices ...string) {
	for _, notice := range notices {
		fmt.Fprintln(cmd.ErrOrStderr(), "notice:", notice)
	}
}

// keepApart refuses to write one file twice, or over the problem or its data.
func keepApart(m *model.Model, written []string) error {
	inputs := []string{m.Source.Name}
	for _, file := range m.DataFiles() {
		inputs = append(inputs, file.Path)
	}
	for i, path := range written {
		same := func(other string) bool { return safefile.Same(path, other) && !safefile.IsStream(path) }
		if slices.ContainsFunc(inputs, same) {
			return fmt.Errorf("the problem reads %s, so the run must not replace it. Write to another name", path)
		}
		if slices.ContainsFunc(written[:i], same) {
			return fmt.Errorf("%s would be written twice. Give each output, and the checkpoint, a name of its own", path)
		}
	}
	return nil
}
