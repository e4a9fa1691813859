package main

import (
	"errors"
	"os/exec"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"cartan": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/script",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": wantStatus},
	})
}

// wantStatus is the script command `status N PROGRAM ARGS…`, which runs a
// program and requires its exit status.
func wantStatus(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); ok {
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("the exit status is %d, not %s", status, args[0])
	}
}

func TestEverySubcommandHasAnExample(t *testing.T) {
	for _, cmd := range newRootCommand().Commands() {
		if cmd.Example == "" {
			t.Errorf("%s has no example in its help", cmd.Name())
		}
	}
}

func TestTimeLeft(t *testing.T) {
	for _, c := range []struct {
		first, now float64
		want       string
	}{{0, 0.25, ", 30s left"}, {0.5, 0.625, ", 30s left"}, {0, 0, ""}, {0.5, 0.5, ""}} {
		if got := timeLeft(9900*time.Millisecond, c.first, c.now); got != c.want {
			t.Errorf("from %v to %v: got %q, want %q", c.first, c.now, got, c.want)
		}
	}
}
