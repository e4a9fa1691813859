package checkpoint

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/cartan/cartan/internal/store/safefile"
)

// A checkpoint file is a head and a list of records. A record with a key holds
// the next bytes of that solve's log. One without holds the state of all solves,
// and only the last of these counts.
//
// A new checkpoint appends records, syncs, and then rewrites the head, which
// lies within one sector. Bytes beyond the head's Length are from a checkpoint
// that was cut short, and are ignored.
type head struct {
	Magic       [18]byte
	Version     uint16
	Fingerprint [sha256.Size]byte
	// Length and BodySum cover the records, and HeadSum the fields before it.
	Length  int64
	BodySum uint32
	HeadSum uint32
}

// A recordHead comes before a record's key and data.
type recordHead struct{ KeyBytes, DataBytes int64 }

const (
	magic           = "cartan checkpoint\n"
	version         = 2
	headBytes       = 68
	recordHeadBytes = 16
	mostKeyBytes    = 1024
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// The reasons for which a checkpoint is refused.
var (
	ErrNotCheckpoint = errors.New("is not a checkpoint of cartan")
	ErrNewer         = errors.New("is from a newer version of cartan")
	ErrDamaged       = errors.New("is damaged")
	ErrForeign       = errors.New("belongs to another problem, or to other settings, data or another shard")
)

// A RefusedError says why a run cannot go on from a checkpoint.
type RefusedError struct {
	Path string
	Err  error
}

func (e *RefusedError) Error() string {
	return fmt.Sprintf("the checkpoint %s %v. It is left as it is: name another file, or delete it to start again", e.Path, e.Err)
}

// Unwrap returns the reason.
func (e *RefusedError) Unwrap() error { return e.Err }

func (h head) encode() []byte {
	h.Magic, h.Version = [len(magic)]byte([]byte(magic)), version
	b, _ := binary.Append(nil, binary.LittleEndian, h) // its size is fixed
	binary.LittleEndian.PutUint32(b[headBytes-4:], crc32.Checksum(b[:headBytes-4], castagnoli))
	return b
}

func readHead(r io.ReaderAt) (h head, err error) {
	b := make([]byte, headBytes)
	n, err := r.ReadAt(b, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return h, err
	}
	_, _ = binary.Decode(b, binary.LittleEndian, &h) // b is long enough
	intact := h.HeadSum == crc32.Checksum(b[:headBytes-4], castagnoli)
	switch {
	case !bytes.HasPrefix([]byte(magic), b[:min(n, len(magic))]):
		return h, fmt.Errorf("%w, or %w", ErrNotCheckpoint, ErrDamaged)
	case n == 0:
		return h, fmt.Errorf("%w: it is empty", ErrDamaged)
	case n < headBytes:
		return h, fmt.Errorf("%w: it is cut short", ErrDamaged)
	case h.Version > version && intact:
		return h, fmt.Errorf("%w (format %d)", ErrNewer, h.Version)
	case h.Version == 0 || !intact:
		return h, fmt.Errorf("%w: its checksum is wrong", ErrDamaged)
	}
	return h, nil
}

// contents is a checkpoint whose checksums are right.
type contents struct {
	format uint16
	state  []byte
	logs   map[string][]io.Reader
}

func read(r io.ReaderAt, fingerprint [sha256.Size]byte) (*contents, error) {
	h, err := readHead(r)
	switch {
	case err != nil:
		return nil, err
	case h.Fingerprint != fingerprint:
		return nil, ErrForeign
	}
	body, sum := io.NewSectionReader(r, headBytes, max(h.Length, 0)), crc32.New(castagnoli)
	switch n, err := io.Copy(sum, body); {
	case err != nil:
		return nil, err
	case n != h.Length:
		return nil, fmt.Errorf("%w: it is cut short", ErrDamaged)
	case sum.Sum32() != h.BodySum:
		return nil, fmt.Errorf("%w: its checksum is wrong", ErrDamaged)
	}

	c := &contents{format: h.Version, logs: map[string][]io.Reader{}}
	var state *io.SectionReader
	for at := int64(0); at < h.Length; {
		var record recordHead
		err := binary.Read(io.NewSectionReader(body, at, recordHeadBytes), binary.LittleEndian, &record)
		at += recordHeadBytes
		if err != nil || min(record.KeyBytes, record.DataBytes) < 0 || record.KeyBytes > mostKeyBytes ||
			record.DataBytes > h.Length-at-record.KeyBytes {
			return nil, ErrDamaged
		}
		key := make([]byte, record.KeyBytes)
		if _, err := io.ReadFull(io.NewSectionReader(body, at, record.KeyBytes), key); err != nil {
			return nil, err
		}
		data := io.NewSectionReader(body, at+record.KeyBytes, record.DataBytes)
		if state = nil; len(key) == 0 {
			state = data
		} else {
			c.logs[string(key)] = append(c.logs[string(key)], data)
		}
		at += record.KeyBytes + record.DataBytes
	}
	if state == nil {
		return nil, ErrDamaged
	}
	c.state = make([]byte, state.Size())
	_, err = io.ReadFull(state, c.state)
	return c, err
}

// A writer saves checkpoints to one path. It appends only to a file that it
// made itself, so two runs that were given one path cannot mix their records.
type writer struct {
	path string
	head head
	file *safefile.File
	// logged says how much of each solve's log the file holds.
	logged map[string]int64
}

// save adds a checkpoint to the file. Once old states outweigh the rest it starts
// a new file, so a save costs, on average, a fixed multiple of what is new. It
// does so too if the file was moved, deleted, or replaced by another run's.
func (w *writer) save(solves []solve) error {
	state := encodeState(solves)
	live := state.size()
	for _, s := range solves {
		live += w.logged[s.key]
	}
	var err error
	if w.file == nil || w.head.Length > 2*live || !w.file.StillAtPath() {
		err = w.replace(solves, state)
	} else if err = w.append(solves, state); err == nil {
		err = w.commit()
	}
	if err != nil {
		_ = w.close() // the next save starts a new file
	}
	return safefile.Explain(w.path, err)
}

func (w *writer) replace(solves []solve, state chunks) (err error) {
	if err := w.close(); err != nil {
		return err
	}
	if w.file, err = safefile.Create(w.path); err != nil {
		w.file = nil
		return err
	}
	w.head.Length, w.head.BodySum, w.logged = 0, 0, map[string]int64{}
	if err := w.append(solves, state); err != nil {
		return err
	}
	if _, err := w.file.WriteAt(w.head.encode(), 0); err != nil {
		return err
	}
	return w.file.Publish()
}

func (w *writer) commit() error {
	if err := w.file.Sync(); err != nil {
		return err
	}
	if _, err := w.file.WriteAt(w.head.encode(), 0); err != nil {
		return err
	}
	return w.file.Sync()
}

func (w *writer) append(solves []solve, state chunks) error {
	out := bufio.NewWriterSize(w, 256<<10)
	begin := func(key string, size int64) {
		// A buffered writer keeps its error for the flush.
		_ = binary.Write(out, binary.LittleEndian, recordHead{int64(len(key)), size})
		_, _ = out.WriteString(key)
	}
	for _, s := range solves {
		if s.log == nil || s.log.Size() == w.logged[s.key] {
			continue
		}
		fresh := s.log.Size() - w.logged[s.key]
		begin(s.key, fresh)
		if _, err := io.Copy(out, io.NewSectionReader(s.log, w.logged[s.key], fresh)); err != nil {
			return err
		}
		w.logged[s.key] = s.log.Size()
	}
	begin("", state.size())
	for _, chunk := range state {
		_, _ = out.Write(chunk)
	}
	return out.Flush()
}

// Write appends to the records, and updates their length and checksum in the head, which is written later.
func (w *writer) Write(b []byte) (int, error) {
	n, err := w.file.WriteAt(b, headBytes+w.head.Length)
	w.head.Length += int64(n)
	w.head.BodySum = crc32.Update(w.head.BodySum, castagnoli, b[:n])
	return n, err
}

func (w *writer) close() error {
	file := w.file
	if w.file = nil; file == nil {
		return nil
	}
	return file.Close()
}
