package checkpoint

import (
	"io"
	"maps"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// A solve is one of a command's runs, as it stood at a pause.
type solve struct {
	key    string
	status status
	// value is all that is kept of a trial that has ended. For any other solve
	// it is the time that went into generating code, which seconds leaves out.
	value    float64
	seconds  float64
	progress outcome.Progress
	// summary is what the store keeps beside its log.
	summary  []byte
	logBytes int64
	// log is nil for a solve that has no store in this process.
	log *io.SectionReader
}

// A status says how far a solve has come. The file stores these numbers.
type status int

const (
	paused status = iota
	finished
	remembered
)

// chunks are bytes that need not be joined, so a large state is not copied.
type chunks [][]byte

func (p chunks) size() (n int64) {
	for _, b := range p {
		n += int64(len(b))
	}
	return n
}

func encodeState(solves []solve) chunks {
	var all chunks
	b := wire.AppendCount(nil, len(solves))
	floats := func(x []float64) {
		all = append(all, wire.AppendCount(b, len(x)), wire.Canonical(x))
		b = nil
	}
	for _, s := range solves {
		b = wire.AppendCount(wire.AppendBlob(b, s.key), int(s.status))
		b = wire.AppendFloat(wire.AppendFloat(b, s.value), s.seconds)
		b = wire.AppendCount(wire.AppendBlob(b, s.summary), s.logBytes)
		b = wire.AppendCount(wire.AppendCount(b, s.progress.Next), len(s.progress.Running))
		for _, m := range s.progress.Running {
			b = result.AppendStats(wire.AppendFloat(wire.AppendCount(b, m.Member), m.T), m.Stats)
			floats(m.Drift)
			floats(m.State)
			b = wire.AppendCount(b, len(m.Memory))
			for _, name := range slices.Sorted(maps.Keys(m.Memory)) {
				b = wire.AppendBlob(b, name)
				floats(m.Memory[name])
			}
		}
	}
	return append(all, b)
}

func decodeState(b []byte, format uint16) (map[string]solve, error) {
	const leastSolveBytes, leastSnapshotBytes = 22, 15
	d := wire.NewDecoder(b)
	solves := map[string]solve{}
	for range d.Length(leastSolveBytes) {
		s := solve{key: string(d.Blob()), status: status(d.Count(int(remembered))), value: d.Float(), seconds: d.Float()}
		s.summary, s.logBytes = append([]byte(nil), d.Blob()...), d.Int64()
		s.progress.Next = d.Count(math.MaxInt)
		for range d.Length(leastSnapshotBytes) {
			m := outcome.Snapshot{Member: d.Count(math.MaxInt), T: d.Float(), Stats: result.DecodeStats(&d)}
			m.Drift, m.State, m.Memory = d.Floats(nil), d.Floats(nil), decodeMemory(&d, format)
			s.progress.Running = append(s.progress.Running, m)
		}
		solves[s.key] = s
	}
	return solves, d.Err()
}

func decodeMemory(d *wire.Decoder, format uint16) map[string][]float64 {
	const leastSectionBytes = 2
	if format == 1 {
		return map[string][]float64{outcome.Unnamed: d.Floats(nil)}
	}
	memory := map[string][]float64{}
	for range d.Length(leastSectionBytes) {
		name := string(d.Blob())
		memory[name] = d.Floats(nil)
	}
	return memory
}
