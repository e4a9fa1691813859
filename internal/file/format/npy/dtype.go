package npy

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/cartan/cartan/internal/file/format/array"
)

// A dtype says how an entry is stored: as one number, or as two for a complex one.
type dtype struct {
	parts  int
	size   int // bytes in one part
	number func([]byte) float64
}

func parseDtype(descr string) (dtype, error) {
	var order binary.ByteOrder = binary.LittleEndian
	if strings.HasPrefix(descr, ">") {
		order = binary.BigEndian
	}
	single := func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }
	double := func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }
	unsigned8 := func(b []byte) float64 { return float64(b[0]) }
	d, ok := map[string]dtype{
		"b1":  {1, 1, unsigned8},
		"u1":  {1, 1, unsigned8},
		"u2":  {1, 2, func(b []byte) float64 { return float64(order.Uint16(b)) }},
		"u4":  {1, 4, func(b []byte) float64 { return float64(order.Uint32(b)) }},
		"u8":  {1, 8, func(b []byte) float64 { return float64(order.Uint64(b)) }},
		"i1":  {1, 1, func(b []byte) float64 { return float64(int8(b[0])) }},
		"i2":  {1, 2, func(b []byte) float64 { return float64(int16(order.Uint16(b))) }},
		"i4":  {1, 4, func(b []byte) float64 { return float64(int32(order.Uint32(b))) }},
		"i8":  {1, 8, func(b []byte) float64 { return float64(int64(order.Uint64(b))) }},
		"f2":  {1, 2, func(b []byte) float64 { return half(order.Uint16(b)) }},
		"f4":  {1, 4, single},
		"f8":  {1, 8, double},
		"c8":  {2, 4, single},
		"c16": {2, 8, double},
	}[strings.TrimLeft(descr, "<>|=")]
	if ok {
		return d, nil
	}
	what, plain := "the dtype "+array.Quote(descr), "a.astype(float)"
	switch {
	case descr == "":
		what, plain = "records with named fields", "numpy.array(a.tolist(), float)"
	case descr == "|O":
		what = "pickled Python objects"
	case strings.Contains(descr, "c"):
		plain = "a.astype(complex)"
	}
	return d, &array.Error{Message: "the array holds " + what + ", which cannot be read as numbers",
		Remedy: "Save plain numbers: numpy.save(name, " + plain + ")."}
}

// half converts IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
func half(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	var x float64
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -24)
	case exponent < 31:
		x = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		x = math.Inf(1)
	default:
		x = math.NaN()
	}
	if bits>>15 == 1 {
		return -x
	}
	return x
}
