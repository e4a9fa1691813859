package demag

import (
	"slices"

	"github.com/cartan/cartan/internal/numeric/fft"
)

const (
	line        = 8       // float64s in a cache line, and in the widest vector
	stripBudget = 1 << 15 // float64s that a strip should not exceed, to stay in cache
	maxStrip    = 64      // rows
)

// A layout says where the numbers of a convolution lie.
//
// The grid is padded to convenient lengths and its axes are put in a working
// order. The first, the outer axis, is transformed where the data lies, with the
// sites of a row as lanes. Its frequencies are then taken a strip at a time and
// transposed, to be the lanes of the transforms along the inner axes. A strip holds
//
//	[part along the inner axes][inner site][component][part along the outer axis][row of the strip]
//
// where a part is real or imaginary.
type layout struct {
	grid    [3]int
	order   [3]int // the grid's axis at each working position
	padded  [3]int // in working order
	axes    int    // how many are transformed: the outer one, and others longer than 1
	direct  bool   // the caller's arrays already have the working layout
	entries []int  // of the tensor that do not vanish
	rows    int    // in a strip
}

func newLayout(grid [3]int) layout {
	l := layout{grid: grid}
	long := slices.DeleteFunc([]int{0, 1, 2}, func(a int) bool { return grid[a] == 1 })
	reordered := len(long) > 0 && grid[long[0]] < min(4*line, slices.Max(grid[:])) // too few rows to fill the lanes
	if reordered {
		slices.SortStableFunc(long, func(a, b int) int { return grid[b] - grid[a] })
	}
	l.axes = max(1, len(long))
	copy(l.order[:], append(long, slices.DeleteFunc([]int{0, 1, 2}, func(a int) bool { return grid[a] > 1 })...))
	for position, axis := range l.order {
		l.padded[position] = fft.SmoothLength(grid[axis])
	}
	l.direct = !reordered && size(l.padded) == size(grid)

	l.entries = []int{0, 1, 2}
	for a := range grid {
		if grid[(a+1)%3] > 1 && grid[(a+2)%3] > 1 {
			l.entries = append(l.entries, 3+a)
		}
	}
	most := min(maxStrip, max(line, stripBudget/(6*l.inner()*l.innerParts())/line*line))
	l.rows = roundUp(ceilDiv(l.padded[0], ceilDiv(l.padded[0], most)))
	return l
}

// inner is the number of sites in a row of the outer axis.
func (l *layout) inner() int { return l.padded[1] * l.padded[2] }

func (l *layout) innerParts() int { return 1 << (l.axes - 1) }

func (l *layout) strips() int { return ceilDiv(l.padded[0], l.rows) }

// siteSize is the room for one inner site in one part of a strip.
func (l *layout) siteSize() int { return 6 * l.rows }

// stripPart and outerPart are the distances from one part to the next, in a
// strip and in the outer spectrum. They spread the parts over the cache's sets.
func (l *layout) stripPart() int { return staggered(l.inner() * l.siteSize()) }

func (l *layout) outerPart() int { return staggered(size(l.padded)) }

func staggered(n int) int { return roundUp(n) | line }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func roundUp(n int) int { return ceilDiv(n, line) * line }

// workingStrides returns the stride of each of the grid's axes in a padded array.
func (l *layout) workingStrides() (byAxis [3]int) {
	for position, stride := range strides(l.padded) {
		byAxis[l.order[position]] = stride
	}
	return byAxis
}

// pad copies an array of the grid into the working layout, and unpad copies it back.
func (l *layout) pad(padded, values []float64) {
	clear(padded[:size(l.padded)])
	l.copySites(padded, l.workingStrides(), values, strides(l.grid))
}

func (l *layout) unpad(values, padded []float64) {
	l.copySites(values, strides(l.grid), padded, l.workingStrides())
}

func (l *layout) copySites(dst []float64, dstStrides [3]int, src []float64, srcStrides [3]int) {
	last, starts := l.order[l.axes-1], l.grid
	starts[last] = 1
	n, dstStep, srcStep := l.grid[last], dstStrides[last], srcStrides[last]
	for _, at := range offsets(starts) {
		to, from := dst[dot(at, dstStrides):], src[dot(at, srcStrides):]
		if dstStep == 1 && srcStep == 1 {
			copy(to, from[:n])
			continue
		}
		for i := range n {
			to[i*dstStep] = from[i*srcStep]
		}
	}
}
