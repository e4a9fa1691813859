//go:build !race

package main

import (
	"os/exec"
	"strings"
	"testing"
)

// The race detector reserves more addresses than any of these limits allows.
func TestAUlimitEndsInAMessage(t *testing.T) {
	d := newWorkdir(t)
	for _, limit := range []string{"-v 2500000", "-d 1000000"} {
		limited := func(arguments string) *process {
			p := d.command()
			p.Path, p.Args = "/bin/sh", append([]string{"sh", "-c", "ulimit " + limit + ` && exec "$@"`, "sh", p.Path}, strings.Fields(arguments)...)
			p.Env = append(p.Environ(), "GOMAXPROCS=2", "MALLOC_ARENA_MAX=1")
			return p
		}
		if exec.Command("sh", "-c", "ulimit "+limit).Run() != nil {
			t.Skip("a lower limit is set already")
		}
		const large = "grid.toml --set n=5e7 --set state.m.initial=[0,0,1]"
		d.expect(limited("run grid.toml -o /dev/stderr"), 0, "t,m_0")
		d.expect(limited("run "+large), 2, "ulimit "+limit, "a higher ulimit")
		d.expect(limited("submit --shards 1 -o all.npz --dry-run "+large), 0, "the start was not tried")

		// The states are small, so only running out shows that these constants do not fit.
		p := d.expect(limited("run single.toml --set define.a=randn(1,2.5e8) --set define.b=randn(2,2.5e8) --set energy=dot(a,b)"), 2, "out of memory", "a higher ulimit "+limit[:2])
		if strings.Count(p.errs.String(), "\n") != 1 {
			t.Errorf("more was printed:\n%s", &p.errs)
		}
	}
}
