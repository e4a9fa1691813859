//go:build unix

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

func TestSignalWritesWhatWasComputed(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		dir := t.TempDir()
		out, checkpoint := filepath.Join(dir, "out.json"), filepath.Join(dir, "checkpoint")
		cmd := exec.CommandContext(t.Context(), "cartan", "run", "rigid-body", "--set", "time=[0, 1e9]", "-o", out,
			"--checkpoint", checkpoint, "--checkpoint-every", "10ms")
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		// The first checkpoint shows that the run is under way.
		for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(5 * time.Millisecond) {
			if _, err := os.Stat(checkpoint); err == nil {
				break
			}
		}
		if err := cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitInterrupted {
			t.Fatalf("%v: %v", signal, err)
		}
		var written struct {
			Status string
			T      []float64
		}
		raw, _ := os.ReadFile(out)
		if err := json.Unmarshal(raw, &written); err != nil || written.Status != "interrupted" || len(written.T) == 0 {
			t.Errorf("%v: wrote %s (%v)", signal, raw, err)
		}
	}
}
