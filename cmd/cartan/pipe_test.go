//go:build unix

package main

import "testing"

func TestAPipedOutputHasNothingElse(t *testing.T) {
	d := newWorkdir(t)
	piped := d.expect(d.command("run", "events.toml", "-o", "/dev/stdout", "-o", "rows.csv"), 0, "stopped")
	if got := piped.out.String(); got != string(d.read("rows.csv")) {
		t.Errorf("the pipe got:\n%s", got)
	}
}
