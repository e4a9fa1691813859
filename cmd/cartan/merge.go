package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cartan/cartan/internal/store/output"
	"github.com/cartan/cartan/internal/store/part"
	"github.com/cartan/cartan/internal/store/safefile"
)

type mergeCommand struct {
	outputs []string
	json    bool
}

func newMergeCommand() *cobra.Command {
	var c mergeCommand
	cmd := &cobra.Command{
		Use:   "merge -o FILE PART...",
		Short: "Join the parts that shards wrote into the whole result",
		Long: `Merge joins the .npz parts of run --shard K/N, in any order, into the result that one
run would have given, to the bit. A folder stands for the .npz files in it. The exit
status is that run's, or 2 if a part is missing, repeated, damaged or foreign.`,
		Example: `  cartan run sweep.toml --shard 1/2 -o part1.npz
  cartan run sweep.toml --shard 2/2 -o part2.npz
  cartan merge -o sweep.csv part1.npz part2.npz`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return fmt.Errorf("merge needs the parts. For example:\n%s", cmd.Example)
			}
			return nil
		},
		RunE: c.run,
	}
	registerOutputs(cmd, &c.outputs)
	registerJSON(cmd, &c.json)
	return cmd
}

func (c *mergeCommand) run(cmd *cobra.Command, args []string) (err error) {
	paths, err := listParts(args)
	if err != nil {
		return err
	}
	for _, out := range c.outputs {
		if slices.ContainsFunc(paths, func(path string) bool { return safefile.Same(path, out) }) {
			return fmt.Errorf("%s is among the parts, so the merge must not replace it. Write to another name or folder", out)
		}
	}
	parts, err := part.Gather(paths)
	if err != nil {
		return err
	}
	if err := output.Check(c.outputs, &parts.Header); err != nil {
		return err
	}

	ctx, stop := interruptible(cmd.Context())
	defer stop()
	r, release, err := parts.Merge(ctx, output.SpoolFolder(c.outputs))
	if _, unwritable := errors.AsType[*safefile.Error](err); unwritable {
		return &exitError{exitFailed, err}
	} else if errors.Is(err, context.Canceled) {
		return &exitError{exitInterrupted, errors.New("interrupted. Nothing was written, and the parts are as they were")}
	} else if err != nil {
		return err
	}
	printNotices(cmd, r.AllNotices()...)
	err = deliver(cmd, r, &output.Files{Paths: c.outputs}, c.json)
	if releaseErr := release(); releaseErr != nil {
		return errors.Join(err, &exitError{exitFailed, releaseErr})
	}
	return err
}

// listParts replaces each folder by the .npz files in it.
func listParts(args []string) (paths []string, err error) {
	for _, arg := range args {
		if info, err := os.Stat(arg); err != nil || !info.IsDir() {
			paths = append(paths, arg)
			continue
		}
		entries, err := os.ReadDir(arg)
		if err != nil {
			return nil, err
		}
		before := len(paths)
		for _, entry := range entries {
			if extensionOf(entry.Name()) == ".npz" {
				paths = append(paths, filepath.Join(arg, entry.Name()))
			}
		}
		if len(paths) == before {
			return nil, fmt.Errorf("the folder %s has no .npz parts: every shard is missing", arg)
		}
	}
	return paths, nil
}
