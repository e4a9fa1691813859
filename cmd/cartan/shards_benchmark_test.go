package main

import (
	"fmt"
	"os"
	"testing"
)

// BenchmarkShards times what sharding adds, with one short member to a shard:
// a whole process with its checkpoint and its part, and the merge of 1000 parts.
func BenchmarkShards(b *testing.B) {
	const shards = 1000
	d := newWorkdir(b)
	d.must(os.Mkdir(d.path("parts"), 0o777))
	d.must(os.WriteFile(d.path("tops.toml"), fmt.Appendf(nil, `time = [0, 1]
sweep.a = "linspace(0.9, 1.4, %d)"
state.m = { space = "sphere", initial = ["cos(a)", 0, "sin(a)"], rate = "cross(m, m / [2, 1, 2/3])" }
`, shards), 0o666))
	b.Run("run", func(b *testing.B) {
		d := workdir{b, d.dir}
		for b.Loop() {
			for k := 1; k <= shards; k++ {
				d.expect(d.command("run", "tops.toml", "--shard", fmt.Sprint(k, "/", shards), "--checkpoint", "saved", "-o", fmt.Sprint("parts/", k, ".npz")), 0)
				d.must(os.Remove(d.path("saved")))
			}
		}
		b.ReportMetric(1e3*b.Elapsed().Seconds()/float64(b.N)/shards, "ms/shard")
	})
	b.Run("merge", func(b *testing.B) {
		d := workdir{b, d.dir}
		for b.Loop() {
			d.expect(d.command("merge", "-o", "all.npz", "parts"), 0)
		}
		b.ReportMetric(1e3*b.Elapsed().Seconds()/float64(b.N)/shards, "ms/shard")
	})
}
