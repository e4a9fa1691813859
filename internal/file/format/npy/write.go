package npy

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// The dtypes that Header is used with, all little-endian.
const (
	Float64    = "<f8"
	Complex128 = "<c16"
	Int64      = "<i8"
)

// Header returns the start of a .npy file. The entries follow it, last axis fastest.
func Header(descr string, shape []int) []byte {
	tuple := strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ")
	if len(shape) == 1 {
		tuple += ","
	}
	dictionary := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, tuple)
	// Spaces and a line end bring the entries to a multiple of 64 bytes.
	const before = len(magic) + 4
	dictionary += strings.Repeat(" ", 63-(before+len(dictionary))%64) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(dictionary))), dictionary...)
}
