// Package ovf reads and writes the OOMMF vector field format, which OOMMF and mumax3 use for values on a grid.
package ovf

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/cartan/cartan/internal/file/format/array"
)

// signature matches the first line of either version, once normalized.
var signature = regexp.MustCompile(`^#oommf(ovf[12]|:(rectangular|irregular)meshv)`)

// Binary data starts with one of these numbers, which shows its byte order.
const (
	check4 = 1234567.0
	check8 = 123456789012345.0
)

// Read returns the field in a file of version 1 or 2, times its valuemultiplier and with its cell in metres, or an *array.Error.
func Read(raw []byte) (*array.Array, error) {
	if !Detect(raw) {
		return nil, damaged(1, "an OVF file starts with \"# OOMMF\" and its version, and this one does not")
	}
	s := &scanner{rest: raw}
	h, err := readHeader(s)
	if err != nil {
		return nil, err
	}
	a := &array.Array{Shape: append([]int{}, h.mesh.Nodes[:]...), Mesh: &h.mesh}
	if h.components > 1 {
		a.Shape = append(a.Shape, h.components)
	}
	count, err := array.Count(a.Shape)
	if err != nil {
		return nil, err
	}
	var values source
	switch h.encoding {
	case "text":
		values, err = textValues(s, count)
	case "binary4":
		values, err = binaryValues(s, count, 4)
	default:
		values, err = binaryValues(s, count, 8)
	}
	if err != nil {
		return nil, err
	}
	a.Data = make([]float64, count)
	for inFile, inArray := range sites(h.mesh.Nodes) {
		for c := range h.components {
			a.Data[inArray*h.components+c] = h.multiplier * values(inFile*h.components+c)
		}
	}
	if !h.convertToMetres() {
		a.Notices = append(a.Notices, fmt.Sprintf("the meshunit %s is no known length, so an OVF output will give the same cell sizes as metres", array.Quote(h.unit)))
	}
	if h.segments > 1 {
		a.Notices = append(a.Notices, fmt.Sprintf("only the first of %d segments was read", h.segments))
	}
	return a, nil
}

// sites yields each site's position in a file, where x is fastest, and in an array, where z is.
func sites(nodes [3]int) func(yield func(inFile, inArray int) bool) {
	return func(yield func(int, int) bool) {
		for i := range nodes[0] * nodes[1] * nodes[2] {
			x, y, z := i%nodes[0], i/nodes[0]%nodes[1], i/nodes[0]/nodes[1]
			if !yield(i, (x*nodes[1]+y)*nodes[2]+z) {
				return
			}
		}
	}
}

// A source gives the numbers in the order of the file.
type source func(i int) float64

func endsData(line []byte) bool {
	return bytes.HasPrefix([]byte(normalize(string(line[:min(len(line), 64)]))), []byte("#end:data"))
}

func textValues(s *scanner, count int) (source, error) {
	values := make([]float64, 0, min(count, len(s.rest)/2))
	ended := false
	for len(s.rest) > 0 && !ended {
		line := s.next()
		if bytes.HasPrefix(line, []byte("#")) {
			ended = endsData(line)
			continue
		}
		for field := range bytes.FieldsSeq(line) {
			x, err := strconv.ParseFloat(string(field), 64)
			if err != nil {
				return nil, damaged(s.line, "%s is not a number", array.Quote(string(field)))
			}
			if len(values) == count {
				return nil, damaged(s.line, "there are more than the %d numbers that the header announces", count)
			}
			values = append(values, x)
		}
	}
	if len(values) < count {
		return nil, damaged(s.line, "the data is cut short, with %d of its %d numbers", len(values), count)
	}
	if !ended { // the last number may have lost digits
		return nil, damaged(s.line, "the file is cut short before its \"End: Data\" line")
	}
	return func(i int) float64 { return values[i] }, nil
}

func binaryValues(s *scanner, count, size int) (source, error) {
	body, length := s.rest, (count+1)*size
	if len(body) < length {
		return nil, damaged(s.line, "the data is cut short, with %d of its %d bytes", len(body), length)
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		check, values := check8, func(i int) float64 { return math.Float64frombits(order.Uint64(body[8+8*i:])) }
		if size == 4 {
			check, values = check4, func(i int) float64 { return float64(math.Float32frombits(order.Uint32(body[4+4*i:]))) }
		}
		if values(-1) != check {
			continue
		}
		if after := bytes.TrimSpace(body[length:]); !endsData(after) {
			return nil, damaged(s.line, "\"End: Data\" does not follow the %d numbers that the header announces", count)
		}
		return values, nil
	}
	return nil, damaged(s.line, "the binary data does not start with its check value")
}
