package quantile

import (
	"errors"
	"io"
	"math"
	"os"
	"slices"

	"github.com/cartan/cartan/internal/numeric/parallel"
	"github.com/cartan/cartan/internal/store/result/wire"
	"github.com/cartan/cartan/internal/store/safefile"
)

// A Task says which quantiles to find.
type Task struct {
	// Shares lie between 0 and 1.
	Shares []float64
	// Width is the number of cells in a row. Counts says how often each row is listed.
	Width  int
	Counts []int64
	// Dir is the folder for scratch files.
	Dir     string
	Threads int
}

// memoryFloats is the most numbers that are held at once. It is a variable so that a test can do with few.
var memoryFloats int64 = 4 << 20

// mostFiles bounds the scratch files into which one list is divided.
const mostFiles = 64

type finder struct {
	Task
	found [][]float64
	keys  []uint64
}

// Find returns each share's quantile in each cell, by NumPy's linear rule. That of a cell
// without numbers is NaN. It does not look for NaN among the numbers.
func Find(samples *io.SectionReader, t Task) ([][]float64, error) {
	cells := t.Width * len(t.Counts)
	f := &finder{Task: t}
	for range t.Shares {
		f.found = append(f.found, slices.Repeat([]float64{math.NaN()}, cells))
	}
	return f.found, f.solve(list{samples, 0, cells})
}

func (f *finder) count(cell int) int { return int(f.Counts[cell/f.Width]) }

func (f *finder) solve(l list) error {
	var total int64
	for cell := l.lo; cell < l.hi; cell++ {
		total += int64(f.count(cell))
	}
	switch {
	case total == 0:
		return nil
	case total <= memoryFloats:
		return f.inMemory(l, int(total))
	case l.hi-l.lo == 1:
		return f.byDigits(l)
	}
	return f.divide(l, int(min(2*total/memoryFloats, mostFiles, int64(l.hi-l.lo))))
}

// room returns the memory for n keys.
func (f *finder) room(n int) []uint64 {
	if f.keys == nil && int64(n) > memoryFloats/8 {
		f.keys = make([]uint64, memoryFloats) // Later lists may be longer, and untouched memory costs nothing.
	}
	f.keys = slices.Grow(f.keys[:0], n)
	return f.keys[:n]
}

func (f *finder) inMemory(l list, total int) error {
	// next is where each cell's next key goes, and ends is where its keys end.
	keys, next, ends := f.room(total), make([]int32, l.hi-l.lo), make([]int32, l.hi-l.lo)
	for i, at := 0, 0; i < len(next); i++ {
		next[i], at = int32(at), at+f.count(l.lo+i)
		ends[i] = int32(at)
	}
	err := l.each(f.Width, func(cell, width int, rows []float64) error {
		for k := range width {
			i := cell - l.lo + k
			at := int(next[i])
			if at+len(rows)/width > int(ends[i]) {
				return wire.ErrMalformed
			}
			for j := k; j < len(rows); j += width {
				keys[at] = keyOf(rows[j])
				at++
			}
			next[i] = int32(at)
		}
		return nil
	})
	if err == nil && !slices.Equal(next, ends) {
		err = wire.ErrMalformed
	}
	if err != nil {
		return err
	}
	parallel.For(f.Threads, len(ends), func(_, i int) {
		if own := keys[int(ends[i])-f.count(l.lo+i) : ends[i]]; len(own) > 0 {
			place(own, 0, f.ranks(len(own)))
			f.interpolate(l.lo+i, func(rank int) uint64 { return own[rank] })
		}
	})
	return nil
}

// neighbours returns the ranks among n numbers between which a quantile lies, and how far along it is.
func neighbours(share float64, n int) (below, above int, along float64) {
	at := float64(float64(n-1) * share)
	return int(at), min(int(at)+1, n-1), at - math.Floor(at)
}

// ranks lists in order those among n numbers that the quantiles need.
func (f *finder) ranks(n int) (ranks []int) {
	for _, share := range f.Shares {
		below, above, _ := neighbours(share, n)
		ranks = append(ranks, below, above)
	}
	slices.Sort(ranks)
	return slices.Compact(ranks)
}

// interpolate sets a cell's quantiles, given its key of each rank. It starts from the nearer neighbour, as NumPy does.
func (f *finder) interpolate(cell int, key func(rank int) uint64) {
	for i, share := range f.Shares {
		below, above, along := neighbours(share, f.count(cell))
		a, b := floatOf(key(below)), floatOf(key(above))
		switch {
		case along == 0:
			f.found[i][cell] = a
		case math.IsInf(a, 0) || math.IsInf(b-a, 0):
			f.found[i][cell] = float64(a*(1-along)) + float64(b*along)
		case along < 0.5:
			f.found[i][cell] = a + float64((b-a)*along)
		default:
			f.found[i][cell] = b - float64((b-a)*(1-along))
		}
	}
}

// divide deals a list into scratch files with a range of its cells each, and solves those in turn.
func (f *finder) divide(l list, parts int) (err error) {
	cells := (l.hi - l.lo + parts - 1) / parts
	var files []*os.File
	var writers []*Writer
	defer func() {
		for _, file := range files {
			_ = file.Close() // nothing of it is wanted
		}
	}()
	for lo := l.lo; lo < l.hi; lo += cells {
		file, err := safefile.Scratch(f.Dir)
		if err != nil {
			return err
		}
		files, writers = append(files, file), append(writers, NewWriter(file))
	}
	err = l.each(f.Width, func(cell, width int, rows []float64) error {
		for from, to := 0, 0; from < width; from = to {
			part := (cell + from - l.lo) / cells
			to = min(width, l.lo+(part+1)*cells-cell)
			for at := 0; at < len(rows); at += width {
				if err := writers[part].Add(cell+from, rows[at+from:at+to]); err != nil {
					return safefile.ExplainScratch(f.Dir, err)
				}
			}
		}
		return nil
	})
	for i := 0; i < len(files) && err == nil; i++ {
		if err := writers[i].Flush(); err != nil {
			return safefile.ExplainScratch(f.Dir, err)
		}
		size, unknown := files[i].Seek(0, io.SeekCurrent)
		lo := l.lo + i*cells
		err = errors.Join(unknown, f.solve(list{io.NewSectionReader(files[i], 0, size), lo, min(lo+cells, l.hi)}), files[i].Close())
	}
	return err
}
