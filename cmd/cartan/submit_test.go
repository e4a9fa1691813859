package main

import (
	"errors"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/cartan/cartan/internal/store/slurm"
)

func TestRelayPassesOnTheMergeAsItIs(t *testing.T) {
	for _, c := range []struct {
		merged   slurm.Merged
		reported bool
	}{
		{slurm.Merged{Output: "done\n", Notices: "notice: slow\n"}, false},
		{slurm.Merged{Status: exitFailed, Output: "failed\n", Notices: "notice: slow\ncartan: member 2 failed\n"}, true},
		{slurm.Merged{Status: exitFailed}, false},
		{slurm.Merged{Status: 137, Notices: "notice: slow\n"}, false},
	} {
		var out, errs strings.Builder
		cmd := &cobra.Command{}
		cmd.SetOut(&out)
		cmd.SetErr(&errs)
		err, status := relay(cmd, &c.merged), 0
		if exit, ok := errors.AsType[*exitError](err); ok {
			status = exit.status
		}
		if got := (slurm.Merged{Status: status, Output: out.String(), Notices: errs.String()}); got != c.merged || errors.Is(err, errReported) != c.reported {
			t.Errorf("%+v is relayed as %+v, with the error %v", c.merged, got, err)
		}
	}
}
