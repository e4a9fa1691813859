package ovf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/file/format/array"
)

const (
	mesh = "# Begin: Segment\n# Begin: Header\n## a comment\n# Desc: at 12:00\n# xnodes: 2\n# Y Nodes: 1 ## one\n# znodes: 2\n" +
		"# xstepsize: 1e-9\n# ystepsize: 2e-9\n# zstepsize: 3e-9\n"
	version1 = "# OOMMF: rectangular mesh v1.0\n" + mesh + "# valuemultiplier: 2\n# End: Header\n"
	version2 = "# OOMMF OVF 2.0\n" + mesh + "# meshtype: rectangular\n# valuedim: 3\n# End: Header\n"
	textData = "# Begin: Data Text\n1 2 3\n7 8 9 ## x is fastest\n\n4 5 6 10\n11 12\n# End: Data Text\n# End: Segment\n"
)

func binaryData[T float32 | float64](order binary.ByteOrder, check T, lineEnd string) string {
	raw, _ := binary.Append(nil, order, []T{check, 1, 2, 3, 7, 8, 9, 4, 5, 6, 10, 11, 12})
	return fmt.Sprintf("# begin: data binary %[1]d%[2]s%[3]s# end: data binary %[1]d%[2]s", len(raw)/13, lineEnd, raw)
}

// samples hold the numbers from 1 to 12, times the given factor.
var samples = map[string]float64{
	version1 + textData: 2,
	version2 + textData: 1,
	"\ufeff" + strings.ReplaceAll(version2+textData, "\n", "\r\n"):      1,
	version1 + binaryData[float32](binary.BigEndian, check4, "\n"):      2,
	version1 + binaryData(binary.BigEndian, check8, "\n"):               2,
	version2 + binaryData[float32](binary.LittleEndian, check4, "\r\n"): 1,
	version2 + binaryData(binary.LittleEndian, check8, "\n"):            1,
}

func TestVersionsAndEncodings(t *testing.T) {
	for sample, factor := range samples {
		a, err := Read([]byte(sample))
		if err != nil || !slices.Equal(a.Shape, []int{2, 1, 2, 3}) || a.Mesh.Cell != [3]float64{1e-9, 2e-9, 3e-9} {
			t.Fatalf("%q gives %v, %v", sample, a, err)
		}
		for i, x := range a.Data {
			if x != factor*float64(i+1) {
				t.Fatalf("%q gives %v", sample, a.Data)
			}
		}
		for n := range max(strings.Index(sample, "# End: Data"), strings.Index(sample, "# end: data")) {
			if _, err := Read([]byte(sample[:n])); err == nil {
				t.Fatalf("%q was accepted", sample[:n])
			}
		}
	}
}

func TestWrittenFileReadsBack(t *testing.T) {
	for components, shape := range map[int][]int{1: {3, 2, 4}, 3: {3, 2, 4, 3}} {
		f := Field{Title: "two\nlines", Name: "m", Mesh: array.Mesh{Nodes: [3]int{3, 2, 4}, Cell: [3]float64{1e-9, 0.1, 0}}, Components: components}
		for i := range 24 * components {
			f.Data = append(f.Data, 1/float64(i+1))
		}
		var file bytes.Buffer
		if err := Write(&file, f); err != nil {
			t.Fatal(err)
		}
		a, err := Read(file.Bytes())
		if err != nil || !slices.Equal(a.Shape, shape) || !slices.Equal(a.Data, f.Data) || a.Mesh.Cell != [3]float64{1e-9, 0.1, 1} {
			t.Errorf("%d components: %v, %v", components, a, err)
		}
		f.Data = f.Data[1:]
		if Write(&file, f) == nil {
			t.Error("too few numbers were written")
		}
	}
}

func TestTheCellIsConvertedToMetres(t *testing.T) {
	for unit, want := range map[string]float64{"m": 5, "nm": 5e-9, "{nm}": 5e-9, "Nanometres": 5e-9, "\u00b5m": 5e-6, "microns": 5e-6, "Å": 5e-10, "furlong": 5} {
		a, err := Read([]byte(strings.Replace(version2, "# End: Header", "# xstepsize: 5\n# meshunit: "+unit+"\n# End: Header", 1) + textData))
		if err != nil || a.Mesh.Cell[0] != want || (len(a.Notices) > 0) != (unit == "furlong") {
			t.Errorf("5 %s gave %+v, %v", unit, a, err)
		}
	}
}

func TestFaults(t *testing.T) {
	edit := func(old, replacement string) string { return strings.Replace(version2+textData, old, replacement, 1) }
	for says, sample := range map[string]string{
		"starts with":              edit("OOMMF", "other"),
		"line 6: xnodes is \"-2\"": edit("xnodes: 2", "xnodes: -2"),
		"does not give znodes":     edit("# znodes: 2\n", ""),
		"limit":                    edit("xnodes: 2", "xnodes: 9000000000000000000"),
		"12 of its 6000000":        edit("xnodes: 2", "xnodes: 1000000"),
		"more than the 6":          edit("xnodes: 2", "xnodes: 1"),
		"only a rectangular":       edit("rectangular", "irregular"),
		"griddata":                 "# OOMMF: irregular mesh v0.0\n0 0 0 1 0 0\n",
		"line 17: \"8,5\"":         edit(" 8 ", " 8,5 "),
		"not Text":                 edit("Data Text", "Data Binary 2"),
		"check value":              version2 + binaryData(binary.LittleEndian, 1.0, "\n"),
		"does not follow the 6":    strings.Replace(version2, "xnodes: 2", "xnodes: 1", 1) + binaryData(binary.LittleEndian, check8, "\n"),
	} {
		if _, err := Read([]byte(sample)); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want an error with %q", err, says)
		}
	}
}

func FuzzRead(f *testing.F) {
	for sample := range samples {
		f.Add([]byte(sample))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		a, err := Read(raw)
		if err != nil {
			if e := (*array.Error)(nil); !errors.As(err, &e) {
				t.Fatalf("%#v", err)
			}
			return
		}
		if count, _ := array.Count(a.Shape); count < 1 || len(a.Data) != count {
			t.Fatalf("%d numbers for the shape %v", len(a.Data), a.Shape)
		}
	})
}
