package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/cartan/cartan/internal/kernel"
)

// release is set by the linker in a release build: -ldflags "-X main.release=v1.0.0".
var release string

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version, the platform and the kernels in use",
		Example: "  cartan version",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "cartan %s (%s, %s/%s, %v kernels)\n",
				version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.Active())
			return err
		},
	}
}
