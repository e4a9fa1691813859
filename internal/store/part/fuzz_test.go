package part_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/cartan/cartan/internal/store/output"
	"github.com/cartan/cartan/internal/store/result/resulttest"
)

// FuzzMerge replaces the entries that a merge parses, with right checksums. What
// it accepts must be fit to write.
func FuzzMerge(f *testing.F) {
	names := []string{"shard/manifest.json", "shard/numbers", "shard/records"}
	var archive *zip.Reader
	for _, members := range []int{0, 4} {
		raw, err := os.ReadFile(shards(f, resulttest.Header(members, 3), 1)[0])
		must(f, err)
		archive, err = zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
		must(f, err)
		var seeds [3][]byte
		for i, name := range names {
			entry, err := archive.Open(name)
			must(f, err)
			seeds[i], err = io.ReadAll(entry)
			must(f, err)
		}
		f.Add(seeds[0], seeds[1], seeds[2])
	}
	path := filepath.Join(f.TempDir(), "part.npz")
	f.Fuzz(func(t *testing.T, manifest, numbers, records []byte) {
		var b bytes.Buffer
		w := zip.NewWriter(&b)
		for _, entry := range archive.File[:3] { // t, x and z
			must(t, w.Copy(entry))
		}
		for i, content := range [][]byte{manifest, numbers, records} {
			entry, err := w.CreateHeader(&zip.FileHeader{Name: names[i]})
			must(t, err)
			_, err = entry.Write(content)
			must(t, err)
		}
		must(t, errors.Join(w.Close(), os.WriteFile(path, b.Bytes(), 0o666)))
		if r, err := merge(t, path); err == nil {
			must(t, errors.Join(output.JSON(io.Discard, r), output.NPZ(io.Discard, r), output.CSV(io.Discard, r)))
		}
	})
}
