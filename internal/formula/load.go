package formula

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/file/load"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A File is a data file that a formula has loaded.
type File struct {
	// Written is the path as the formula has it, and Path the one that was opened.
	Written, Path string
	Notices       []string
	// At and Offset give the place of the first load, as in an Error.
	At     Origin
	Offset int
}

// Files lists the files loaded so far.
func (s *Scope) Files() []File { return s.files }

// Cell returns the size of a grid's cell, if demag or an OVF file has given one.
func (s *Scope) Cell() (size [3]float64, known bool) {
	return s.b.magnets.cell, s.b.magnets.cell != [3]float64{}
}

// unescaped undoes what TOML's double quotes make of a Windows path such as data\new.csv.
var unescaped = strings.NewReplacer("\n", `\n`, "\t", `\t`, "\r", `\r`, "\b", `\b`, "\f", `\f`, "\x1b", `\e`)

func (s *Scope) load(written string) *value {
	if v := s.loaded[written]; v != nil {
		return v
	}
	b, path := s.b, filepath.FromSlash(unescaped.Replace(written))
	if copied, ok := s.names.Copies[written]; ok {
		path = copied
	} else if !filepath.IsAbs(path) {
		path = filepath.Join(s.names.Dir, path)
	}
	array, err := load.File(path)
	if fault, ok := errors.AsType[*load.Error](err); ok {
		b.at.fail(fault.Remedy, "%s", fault.Cause())
	} else if err != nil {
		b.at.fail("Check the file.", "%v", err)
	}
	b.reserve(&b.constantFloats, len(array.Data))
	if array.Mesh != nil {
		s.loaded[written] = b.field(written, array)
	} else {
		s.loaded[written] = b.constant(Shape{Dims: array.Shape, Complex: array.Complex}, array.Data)
	}
	s.files = append(s.files, File{written, path, array.Notices, b.at.origin, b.at.offset})
	return s.loaded[written]
}

// field returns the value that an OVF file has for each site.
func (b *builder) field(name string, array *load.Array) *value {
	mesh := array.Shape[:3]
	if counts := b.grid.threeAxes(); b.grid.sites == 0 || !slices.Equal(mesh, counts[:]) {
		have := "there is no grid here"
		if b.grid.sites > 0 {
			have = "the grid is " + joinCounts(b.grid.counts, "×")
		}
		b.at.fail("Give the state grid = ["+joinCounts(mesh, ", ")+"].", "%s has a mesh of %s cells, but %s", name, joinCounts(mesh, "×"), have)
	}
	if b.magnets.cell == [3]float64{} {
		b.magnets.cell = array.Mesh.Cell
	}
	s := Shape{Dims: array.Shape[3:], Gridded: true}
	data := make([]float64, len(array.Data))
	linalg.Transpose(data, array.Data, b.grid.sites, s.Floats())
	return b.constant(s, data)
}
