package ovf

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/cartan/cartan/internal/file/format/array"
)

// Detect reports whether a file that starts with head is an OVF file.
func Detect(head []byte) bool {
	first, _, _ := bytes.Cut(head[:min(len(head), 128)], []byte("\n"))
	return signature.MatchString(normalize(string(first)))
}

// normalize drops what the format ignores in keys: case and white space.
func normalize(s string) string {
	return strings.ToLower(strings.Join(strings.Fields(strings.ReplaceAll(s, "\ufeff", "")), ""))
}

// A scanner yields the lines of a file.
type scanner struct {
	rest []byte
	line int
}

// next returns a line without its ## comment.
func (s *scanner) next() []byte {
	var line []byte
	line, s.rest, _ = bytes.Cut(s.rest, []byte("\n"))
	s.line++
	line, _, _ = bytes.Cut(line, []byte("##"))
	return bytes.TrimSpace(line)
}

func damaged(line int, format string, args ...any) error {
	return &array.Error{Line: line, Message: fmt.Sprintf(format, args...), Remedy: "Copy the OVF file again, or have its program write it again."}
}

type header struct {
	mesh       array.Mesh
	unit       string // of the mesh
	components int
	multiplier float64
	segments   int
	encoding   string // text, binary4 or binary8
}

// unitsPerMetre has the units of length that a meshunit may name. Dividing by these exact
// numbers makes 5 nm the same float as 5e-9 m.
var unitsPerMetre = map[string]float64{
	"m": 1, "cm": 1e2, "mm": 1e3, "um": 1e6, "\u00b5m": 1e6, "\u03bcm": 1e6, "micron": 1e6, "nm": 1e9, "å": 1e10, "angstrom": 1e10, "pm": 1e12,
	"meter": 1, "centimeter": 1e2, "millimeter": 1e3, "micrometer": 1e6, "nanometer": 1e9,
}

// convertToMetres converts the size of a cell, and returns false if its unit is not known.
func (h *header) convertToMetres() bool {
	perMetre, known := unitsPerMetre[strings.TrimSuffix(strings.Replace(h.unit, "metre", "meter", 1), "s")]
	for axis := 0; known && axis < len(h.mesh.Cell); axis++ {
		h.mesh.Cell[axis] /= perMetre
	}
	return known
}

// readHeader reads up to and including the line that begins the data.
func readHeader(s *scanner) (header, error) {
	h := header{components: 3, multiplier: 1, segments: 1, unit: "m"} // Version 1 has no valuedim.
	if strings.Contains(normalize(string(s.next())), "irregular") {
		return h, h.set("meshtype", "irregular", s.line)
	}
	for h.encoding == "" {
		if len(s.rest) == 0 {
			return h, damaged(s.line, "the file ends before its \"Begin: Data\" line")
		}
		line, isRecord := strings.CutPrefix(string(s.next()), "#")
		if !isRecord && line != "" {
			return h, damaged(s.line, "the header's line %s does not start with #", array.Quote(line))
		}
		key, value, _ := strings.Cut(line, ":")
		if err := h.set(normalize(key), normalize(value), s.line); err != nil {
			return h, err
		}
	}
	for axis, n := range h.mesh.Nodes {
		if n == 0 {
			return h, damaged(s.line, "the header does not give %cnodes", 'x'+axis)
		}
	}
	return h, nil
}

// set takes in one "key: value" record.
func (h *header) set(key, value string, line int) (err error) {
	count := func(dst *int) {
		if *dst, err = strconv.Atoi(value); err != nil || *dst < 1 {
			err = damaged(line, "%s is %s, not a positive whole number", key, array.Quote(value))
		}
	}
	number := func(dst *float64) {
		if *dst, err = strconv.ParseFloat(value, 64); err != nil || math.IsNaN(*dst) || math.IsInf(*dst, 0) {
			err = damaged(line, "%s is %s, not a finite number", key, array.Quote(value))
		}
	}
	switch key {
	case "xnodes", "ynodes", "znodes":
		count(&h.mesh.Nodes[key[0]-'x'])
	case "xstepsize", "ystepsize", "zstepsize":
		number(&h.mesh.Cell[key[0]-'x'])
	case "meshunit":
		h.unit = strings.Trim(value, `"{}`) // OOMMF may quote it as Tcl does.
	case "valuedim":
		count(&h.components)
	case "valuemultiplier":
		number(&h.multiplier)
	case "segmentcount":
		count(&h.segments)
	case "meshtype":
		if value != "rectangular" {
			return &array.Error{Line: line, Message: "the mesh is " + array.Quote(value) + ", and only a rectangular one can be read",
				Remedy: "As text (OOMMF's avf2ovf -dataformat text), each of its rows is x, y, z and a value. Interpolate those to the grid, " +
					"as scipy.interpolate.griddata does, save them with numpy.save and the grid's axes first, and use per_site(load('file.npy'))."}
		}
	case "begin":
		if encoding, isData := strings.CutPrefix(value, "data"); isData {
			if encoding != "text" && encoding != "binary4" && encoding != "binary8" {
				return damaged(line, "the data is %s, not Text, Binary 4 or Binary 8", array.Quote(encoding))
			}
			h.encoding = encoding
		}
	}
	return err
}
