package part

import (
	"bufio"
	"cmp"
	"io"

	"github.com/cartan/cartan/internal/store/result"
)

// The entries that the part of an ensemble may have. With statistics, the first two replace its records.
const (
	// talliesEntry holds the sums, and samplesEntry the rows from which quantiles are found.
	talliesEntry = "shard/tallies"
	samplesEntry = "shard/samples"
	// repeatEntry holds the sums of the repeat that --verify has made.
	repeatEntry = "shard/repeat"
)

// An entryWriter adds one entry to a part.
type entryWriter func(name string, fill func(w *bufio.Writer) error) error

func (entry entryWriter) bytes(name string, b []byte) error {
	return entry(name, func(w *bufio.Writer) error { _, err := w.Write(b); return err })
}

// runs writes what a merge needs of the runs, beside the arrays of the output.
func (entry entryWriter) runs(r *result.Result) error {
	if r.Repeat != nil {
		if err := entry.bytes(repeatEntry, r.Repeat.Tallies()); err != nil {
			return err
		}
	}
	if !r.HasStatistics() {
		return entry(recordsEntry, func(w *bufio.Writer) error { return writeRecords(w, r) })
	}
	return cmp.Or(
		entry.bytes(talliesEntry, r.Tallies()),
		entry(samplesEntry, func(w *bufio.Writer) error { _, err := io.Copy(w, r.Samples()); return err }),
	)
}

// addTallies adds the sums in one of a part's entries to a store.
func (f *file) addTallies(store *result.Store, name string) error {
	tallies, err := f.readAll(name)
	if err != nil {
		return err
	}
	return store.AddSummary(tallies)
}

// addRuns passes a part's runs to the merger's stores.
func (m *merger) addRuns(f *file) error {
	if f.Ensemble != nil && f.entries[repeatEntry] != nil {
		if m.repeat == nil {
			m.repeat = result.New(m.store.Header().WithStatistics(), "")
		}
		if err := f.addTallies(m.repeat, repeatEntry); err != nil {
			return err
		}
	}
	if !f.HasStatistics() {
		return f.replay(m.store)
	}
	samples, err := f.stream(samplesEntry)
	if err != nil {
		return err
	}
	return cmp.Or(m.store.Restore(samples), f.addTallies(m.store, talliesEntry), f.verify())
}

// compareMeans does for the whole of an ensemble what --verify has done for each shard.
func (m *merger) compareMeans(r *result.Result) error {
	if m.repeat == nil || m.partlyVerified {
		return nil
	}
	repeat, err := m.repeat.Finish(result.Ending{})
	if err != nil {
		return err
	}
	return r.CompareMeans(repeat)
}
