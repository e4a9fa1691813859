package result

import (
	"slices"

	"github.com/cartan/cartan/internal/store/result/tally"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// A Sketch is what the pictures of an ensemble need beside its statistics: histograms, and the paths of a few runs.
// It covers the first small saved names and the first events, and nothing of a sweep with many members.
type Sketch struct {
	// floats lists the places in a row that it covers, and events counts the events.
	floats []int
	events int
	// histograms has, for each member, those of the floats' last values and then of the events' first times.
	histograms []tally.Histogram
	// paths has those floats in each row that a run reached. A sweep of several members has none.
	paths [][]float64
}

// The bounds of a sketch.
const (
	sketchMembers, sketchEvents, sketchPaths = 6, 8, 5
	// sketchFloats are covered in all, of names that have at most sketchName.
	sketchFloats, sketchName = 72, 36
)

func newSketch(h *Header) (s Sketch) {
	if h.Members() > sketchMembers {
		return s
	}
	offsets := Offsets(h.Saved)
	for i, v := range h.Saved {
		if n := v.Floats(); v.Grid == nil && n <= sketchName && len(s.floats)+n <= sketchFloats {
			for k := range n {
				s.floats = append(s.floats, offsets[i]+k)
			}
		}
	}
	s.events = min(len(h.Events), sketchEvents)
	s.histograms = make([]tally.Histogram, h.Members()*(len(s.floats)+s.events))
	if h.Members() == 1 && len(s.floats) > 0 {
		s.paths = make([][]float64, min(h.Ensemble.Runs, sketchPaths))
	}
	return s
}

// fork returns a sketch with empty histograms of its own. It shares the paths, of which each has one writer.
func (s Sketch) fork() Sketch {
	s.histograms = make([]tally.Histogram, len(s.histograms))
	return s
}

// join moves the histograms of a fork into the sketch.
func (s *Sketch) join(fork *Sketch) {
	for i := range s.histograms {
		s.histograms[i].Merge(&fork.histograms[i])
	}
	clear(fork.histograms)
}

func (s *Sketch) histogram(member, i int) *tally.Histogram {
	return &s.histograms[member*(len(s.floats)+s.events)+i]
}

func (s *Sketch) addLast(member int, row []float64) {
	for i, at := range s.floats {
		s.histogram(member, i).Add(row[at])
	}
}

func (s *Sketch) addToPath(run int, row []float64) {
	for _, at := range s.floats {
		s.paths[run] = append(s.paths[run], row[at])
	}
}

// LastValues returns the histogram of one float of a member's runs, in the last row or where an event
// stopped them before that. It is nil if the sketch does not cover the float.
func (s *Sketch) LastValues(member, float int) *tally.Histogram {
	if i, ok := slices.BinarySearch(s.floats, float); ok {
		return s.histogram(member, i)
	}
	return nil
}

// FirstTimes is like LastValues for the time at which an event first happened.
func (s *Sketch) FirstTimes(member, event int) *tally.Histogram {
	if event < s.events {
		return s.histogram(member, len(s.floats)+event)
	}
	return nil
}

// Paths counts the runs whose paths are kept. They are the first.
func (s *Sketch) Paths() int { return len(s.paths) }

// PathPart is like Reader.RowPart for one saved name in one of those runs.
func (s *Sketch) PathPart(run, row, first, n int) ([]float64, bool) {
	i, ok := slices.BinarySearch(s.floats, first)
	if !ok || row >= len(s.paths[run])/len(s.floats) {
		return nil, false
	}
	return s.paths[run][row*len(s.floats)+i:][:n], true
}

func (s *Sketch) append(b []byte) []byte {
	for i := range s.histograms {
		b = s.histograms[i].Append(b)
	}
	for _, path := range s.paths {
		b = wire.AppendFloats(b, path)
	}
	return b
}

func (s *Sketch) mergeEncoded(d *wire.Decoder) {
	for i := range s.histograms {
		h := tally.DecodeHistogram(d)
		s.histograms[i].Merge(&h)
	}
	for run := range s.paths {
		s.paths[run] = append(s.paths[run], d.Floats(nil)...)
	}
}
