// Package wire is the binary encoding of stores, checkpoints and parts: varints,
// little-endian floats, and lists that start with their length.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
	"unsafe"
)

// ErrMalformed says that bytes are not what an encoder wrote.
var ErrMalformed = errors.New("malformed record")

// Bytes views floats as their bytes. Every supported machine is little-endian.
func Bytes(x []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
}

// nanBits is the one NaN that is ever written, which is NumPy's. The sign and the
// payload of a computed NaN depend on the instructions that produced it.
const nanBits = 0x7ff8 << 48

func canonical(x float64) float64 {
	if x != x {
		return math.Float64frombits(nanBits)
	}
	return x
}

// Canonical replaces each NaN in x by the one that is written, and returns x's bytes.
func Canonical(x []float64) []byte {
	for i, v := range x {
		if v != v {
			x[i] = canonical(v)
		}
	}
	return Bytes(x)
}

// AppendCount appends a number that is not negative.
func AppendCount[T int | int64](b []byte, n T) []byte { return binary.AppendUvarint(b, uint64(n)) }

// AppendSigned appends any whole number.
func AppendSigned(b []byte, n int64) []byte { return binary.AppendVarint(b, n) }

// AppendFloat appends all the bits of x, or those of the canonical NaN.
func AppendFloat(b []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(canonical(x)))
}

// AppendFloats appends a list.
func AppendFloats(b []byte, x []float64) []byte {
	b = AppendCount(b, len(x))
	for _, v := range x {
		b = AppendFloat(b, v)
	}
	return b
}

// AppendBlob appends a string or a list of bytes.
func AppendBlob[T string | []byte](b []byte, s T) []byte { return append(AppendCount(b, len(s)), s...) }

// A Decoder reads what the Append functions wrote. After a fault it returns
// zeros, so one call of Err at the end is enough. It never allocates more than
// the size of its input.
type Decoder struct {
	rest []byte
	bad  bool
}

// NewDecoder returns a decoder of b.
func NewDecoder(b []byte) Decoder { return Decoder{rest: b} }

// Fail marks the input as malformed.
func (d *Decoder) Fail() { d.rest, d.bad = nil, true }

// More reports whether input is left.
func (d *Decoder) More() bool { return len(d.rest) > 0 }

// Err returns ErrMalformed after a fault, or if input is left.
func (d *Decoder) Err() error {
	if d.bad || d.More() {
		return ErrMalformed
	}
	return nil
}

// Count reads a number from 0 to most.
func (d *Decoder) Count(most int) int {
	if len(d.rest) > 0 && int(d.rest[0]) <= min(most, 127) {
		x := d.rest[0]
		d.rest = d.rest[1:]
		return int(x)
	}
	x, n := binary.Uvarint(d.rest)
	if n <= 0 || most < 0 || x > uint64(most) {
		d.Fail()
		return 0
	}
	d.rest = d.rest[n:]
	return int(x)
}

// Int64 reads any number that is not negative.
func (d *Decoder) Int64() int64 { return int64(d.Count(math.MaxInt)) }

// Signed reads any whole number.
func (d *Decoder) Signed() int64 {
	x, n := binary.Varint(d.rest)
	if n <= 0 {
		d.Fail()
		return 0
	}
	d.rest = d.rest[n:]
	return x
}

// Length reads the length of a list whose entries take at least size bytes.
func (d *Decoder) Length(size int) int { return d.Count((len(d.rest) - 1) / size) }

func (d *Decoder) take(n int) []byte {
	if n > len(d.rest) {
		d.Fail()
		return nil
	}
	b := d.rest[:n:n]
	d.rest = d.rest[n:]
	return b
}

// Float reads a float.
func (d *Decoder) Float() float64 {
	if b := d.take(8); b != nil {
		return canonical(math.Float64frombits(binary.LittleEndian.Uint64(b)))
	}
	return 0
}

// Floats reads a list into dst's memory, or into new memory if that is short.
func (d *Decoder) Floats(dst []float64) []float64 {
	n := d.Length(8)
	if cap(dst) < n {
		dst = make([]float64, n)
	}
	copy(Bytes(dst[:n]), d.take(8*n))
	return dst[:n]
}

// Blob reads a list of bytes, as a view of the input.
func (d *Decoder) Blob() []byte { return d.take(d.Length(1)) }
