package output

import (
	"io"
	"math"
	"strconv"
)

// A buffer gathers small writes, which append to b. After an error it drops them.
type buffer struct {
	w   io.Writer
	b   []byte
	err error
}

const bufferBytes = 64 << 10

// flushIfFull flushes the buffer once it has bufferBytes.
func (b *buffer) flushIfFull() {
	if len(b.b) >= bufferBytes {
		_ = b.flush() // the error stays in b.err
	}
}

func (b *buffer) flush() error {
	if b.err == nil && len(b.b) > 0 {
		_, b.err = b.w.Write(b.b)
	}
	b.b = b.b[:0]
	return b.err
}

// A text is a buffer for words and decimal numbers.
type text struct{ buffer }

func (t *text) string(s string) {
	t.b = append(t.b, s...)
	t.flushIfFull()
}

func (t *text) int(n int64) { t.b = strconv.AppendInt(t.b, n, 10) }

// float writes the fewest digits that read back to x, which is finite.
func (t *text) float(x float64) {
	format := byte('f')
	if a := math.Abs(x); a != 0 && (a < 1e-4 || a >= 1e16) {
		format = 'e'
	}
	t.b = strconv.AppendFloat(t.b, x, format, -1, 64)
}
