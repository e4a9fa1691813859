package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/file/format/array"
)

func file[T any](descr string, shape []int, order binary.ByteOrder, values ...T) []byte {
	raw, err := binary.Append(Header(descr, shape), order, values)
	if err != nil {
		panic(err)
	}
	return raw
}

func fortran(raw []byte) []byte { return bytes.Replace(raw, []byte("False"), []byte("True "), 1) }

func check(t *testing.T, raw []byte, want string) {
	t.Helper()
	if a, err := Read(raw); err != nil || fmt.Sprint(a.Shape, a.Data, a.Complex) != want || len(a.Notices) > 0 {
		t.Errorf("%q gives %v, %v; want %s", raw, a, err, want)
	}
}

func TestDtypes(t *testing.T) {
	for mark, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
		two := []int{2}
		check(t, file("|b1", two, order, true, false), "[2] [1 0] false")
		check(t, file[int8]("|i1", two, order, -3, 4), "[2] [-3 4] false")
		check(t, file[int16](mark+"i2", two, order, -3, 400), "[2] [-3 400] false")
		check(t, file[int32](mark+"i4", two, order, -3, 400), "[2] [-3 400] false")
		check(t, file[int64](mark+"i8", two, order, -3, 400), "[2] [-3 400] false")
		check(t, file[uint8]("|u1", two, order, 3, 255), "[2] [3 255] false")
		check(t, file[uint16](mark+"u2", two, order, 3, 65535), "[2] [3 65535] false")
		check(t, file[uint32](mark+"u4", two, order, 3, 4e9), "[2] [3 4e+09] false")
		check(t, file[uint64](mark+"u8", two, order, 3, 1e19), "[2] [3 1e+19] false")
		check(t, file[uint16](mark+"f2", []int{5}, order, 0xbe00, 0x7bff, 1, 0xfc00, 0x7e00), "[5] [-1.5 65504 5.960464477539063e-08 -Inf NaN] false")
		check(t, file[float32](mark+"f4", two, order, -1.5, 0.25), "[2] [-1.5 0.25] false")
		check(t, file(mark+"f8", two, order, 0.1, math.Inf(1)), "[2] [0.1 +Inf] false")
		check(t, file[complex64](mark+"c8", two, order, 1+2i, -3i), "[2] [1 2 0 -3] true")
		check(t, file(mark+"c16", nil, order, 0.1+2i), "[] [0.1 2] true")
	}
}

func TestFortranOrder(t *testing.T) {
	le := binary.LittleEndian
	check(t, fortran(file[int8]("|i1", []int{2, 1, 3, 2}, le, 0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11)), "[2 1 3 2] [0 1 2 3 4 5 6 7 8 9 10 11] false")
	check(t, fortran(file(Complex128, []int{2, 2}, le, 1+2i, 5+6i, 3+4i, 7+8i)), "[2 2] [1 2 3 4 5 6 7 8] true")
}

func TestVersionsAndOldHeaders(t *testing.T) {
	const dictionary = `{"shape": (2L, 1L), "fortran_order": False, "descr": "|u1"}` + "\n"
	for _, version := range []byte{2, 3} {
		raw := binary.LittleEndian.AppendUint32(append([]byte(magic), version, 0), uint32(len(dictionary)))
		check(t, append(raw, dictionary+"\x07\x09"...), "[2 1] [7 9] false")
	}
}

func TestHeader(t *testing.T) {
	want := "\x93NUMPY\x01\x00v\x00" + fmt.Sprintf("%-117s\n", "{'descr': '<f8', 'fortran_order': False, 'shape': (3,), }")
	if got := string(Header(Float64, []int{3})); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFaults(t *testing.T) {
	good := file(Float64, []int{2}, binary.LittleEndian, 1.0, 2.0)
	for says, raw := range map[string][]byte{
		"limit":       Header(Float64, []int{1 << 40, 1 << 40}),
		"cut short":   Header(Float64, []int{1 << 26}),
		"empty":       Header(Float64, []int{0, 3}),
		"its shape":   Header(Float64, []int{-1}),
		"pickled":     Header("|O", []int{2}),
		"<U5":         Header("<U5", []int{2}),
		"named field": bytes.Replace(good, []byte("'<f8'"), []byte("[(''),"), 1),
		"version":     slices.Concat(good[:6], []byte{9}, good[7:]),
	} {
		if _, err := Read(raw); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want an error with %q", err, says)
		}
	}
	for n := range good {
		if _, err := Read(good[:n]); err == nil {
			t.Errorf("the first %d bytes were accepted", n)
		}
	}
	if a, err := Read(append(good, good...)); err != nil || len(a.Notices) != 1 {
		t.Errorf("two arrays in one file give %v, %v", a, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(file(Float64, []int{2}, binary.LittleEndian, 1.0, 2.0))
	f.Add(fortran(file[complex64](">c8", []int{2, 1, 2}, binary.BigEndian, 1, 2, 3, 4)))
	f.Fuzz(func(t *testing.T, raw []byte) {
		a, err := Read(raw)
		if err != nil {
			if e := (*array.Error)(nil); !errors.As(err, &e) {
				t.Fatalf("%#v", err)
			}
			return
		}
		if count, _ := array.Count(a.Shape); len(a.Data) != count*map[bool]int{false: 1, true: 2}[a.Complex] {
			t.Fatalf("%d numbers for the shape %v", len(a.Data), a.Shape)
		}
	})
}
