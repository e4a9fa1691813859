package tally

import (
	"math/bits"
	"sync"

	"github.com/cartan/cartan/internal/numeric/parallel"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// A Table sums rows of numbers by a key. Goroutines add to it through a Cache each.
type Table struct {
	// Width is the length of a row. With a width of zero the table only counts.
	Width int
	// Counts has the number of rows for each key, and Sums has Width sums for each.
	Counts []int64
	Sums   []Sum
	locks  [61]struct {
		sync.Mutex
		_ [56]byte // a cache line for each
	}
}

// NewTable returns an empty table for the keys from 0 to keys−1.
func NewTable(keys, width int) *Table {
	return &Table{Width: width, Counts: make([]int64, keys), Sums: make([]Sum, keys*width)}
}

// lock returns a key's sums. The caller must unlock them.
func (t *Table) lock(key int) ([]Sum, *sync.Mutex) {
	lock := &t.locks[key%len(t.locks)].Mutex
	lock.Lock()
	return t.Sums[key*t.Width:][:t.Width], lock
}

// Append encodes the table. No cache may hold anything.
func (t *Table) Append(b []byte) []byte {
	for key, n := range t.Counts {
		b = wire.AppendCount(b, n)
		for i := 0; n > 0 && i < t.Width; i++ {
			b = t.Sums[key*t.Width+i].append(b)
		}
	}
	return b
}

// Merge adds the encoding of a table of the same size. No key may come to more than most rows.
func (t *Table) Merge(d *wire.Decoder, most int) {
	for key := range t.Counts {
		n := d.Count(most - int(t.Counts[key]))
		t.Counts[key] += int64(n)
		for i := 0; n > 0 && i < t.Width; i++ {
			sum := decodeSum(d)
			t.Sums[key*t.Width+i].Merge(&sum)
		}
	}
}

// cacheSums bounds the sums of a cache, to about 1.5 MB.
const cacheSums = 1 << 14

// A Cache holds one goroutine's sums for its recent keys, so that most rows need no lock.
type Cache struct {
	table *Table
	// A key has one slot, by its last bits. There are none if a row is longer than the cache.
	slots []slot
	sums  []Sum
}

type slot struct {
	key   int
	count int64
}

// NewCache returns an empty cache of the table.
func (t *Table) NewCache() Cache {
	slots := 1 << bits.Len(uint(max(len(t.Counts)-1, 0)))
	for slots*max(t.Width, 1) > cacheSums {
		slots /= 2
	}
	return Cache{t, parallel.Isolated[slot](slots), parallel.Isolated[Sum](slots * t.Width)}
}

// Add takes a row.
func (c *Cache) Add(key int, row []float64) {
	if len(c.slots) == 0 {
		sums, lock := c.table.lock(key)
		c.table.Counts[key]++
		addRow(sums, row)
		lock.Unlock()
		return
	}
	i := key & (len(c.slots) - 1)
	s := &c.slots[i]
	if s.key != key {
		c.evict(i)
		s.key = key
	}
	s.count++
	addRow(c.sums[i*len(row):], row)
}

func addRow(sums []Sum, row []float64) {
	for i, x := range row {
		sums[i].Add(x)
	}
}

func (c *Cache) evict(i int) {
	s := &c.slots[i]
	if s.count == 0 {
		return
	}
	sums, lock := c.table.lock(s.key)
	own := c.sums[i*len(sums):][:len(sums)]
	for k := range sums {
		sums[k].Merge(&own[k])
	}
	c.table.Counts[s.key] += s.count
	lock.Unlock()
	clear(own)
	s.count = 0
}

// Flush moves all that the cache holds to its table.
func (c *Cache) Flush() {
	for i := range c.slots {
		c.evict(i)
	}
}
