package wire

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"
)

var record = AppendBlob(AppendFloats(AppendFloat(AppendCount(nil, 300), -2), []float64{1, math.Inf(1)}), "é")

func TestTheBytesOfFormat1(t *testing.T) {
	const want = "\xac\x02" + "\x00\x00\x00\x00\x00\x00\x00\xc0" +
		"\x02\x00\x00\x00\x00\x00\x00\xf0\x3f\x00\x00\x00\x00\x00\x00\xf0\x7f" + "\x02é"
	if string(record) != want {
		t.Errorf("got %q", record)
	}
	d := NewDecoder([]byte(want))
	if d.Count(300) != 300 || d.Float() != -2 || !slices.Equal(d.Floats(nil), []float64{1, math.Inf(1)}) || string(d.Blob()) != "é" || d.Err() != nil {
		t.Error("the record does not read back")
	}
}

func TestMalformedRecordsAreReported(t *testing.T) {
	inputs := [][]byte{
		append(slices.Clone(record), 0),
		append(AppendCount(nil, 301), record[2:]...),
		AppendCount(slices.Clone(record[:10]), math.MaxInt), // a list that no memory could hold
	}
	for n := range record {
		inputs = append(inputs, record[:n])
	}
	for _, input := range inputs {
		d := NewDecoder(input)
		_, _, _, _ = d.Count(300), d.Float(), d.Floats(nil), d.Blob()
		if !errors.Is(d.Err(), ErrMalformed) {
			t.Errorf("%q gave %v", input, d.Err())
		}
	}
}

func TestEveryNaNIsWrittenAlike(t *testing.T) {
	want := []byte("\x00\x00\x00\x00\x00\x00\xf8\x7f" + "\x00\x00\x00\x00\x00\x00\x00\x80")
	for _, bits := range []uint64{0x7ff8 << 48, 0xfff8 << 48, 0x7ff8<<48 | 1} {
		x := []float64{math.Float64frombits(bits), math.Copysign(0, -1)}
		for _, got := range [][]byte{AppendFloat(AppendFloat(nil, x[0]), x[1]), AppendFloats(nil, x)[1:], Canonical(x)} {
			if !bytes.Equal(got, want) {
				t.Errorf("%#x and −0 are written as %x", bits, got)
			}
		}
	}
}
