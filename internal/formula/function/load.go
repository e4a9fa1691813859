package function

import (
	"cmp"
	"errors"
	"path/filepath"
	"strings"

	"github.com/cartan/cartan/internal/file/load"
	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A File is a data file that a formula has loaded.
type File struct {
	// Written is the path as the formula has it, and Path the one that was opened.
	Written, Path string
	Notices       []string
	// At and Offset give the place of the first load.
	At     fault.Origin
	Offset int
}

// unescaped undoes what TOML's double quotes make of a Windows path such as data\new.csv.
var unescaped = strings.NewReplacer("\n", `\n`, "\t", `\t`, "\r", `\r`, "\b", `\b`, "\f", `\f`, "\x1b", `\e`)

func loadFile(g *Context, c call) *node {
	name, ok := c.args[0].(*syntax.String)
	if g.At.Offset = c.args[0].Pos(); !ok {
		g.At.Fail("Write load('file.csv').", "load takes the name of a file, in quotes")
	}
	written, path := name.Value, filepath.FromSlash(unescaped.Replace(name.Value))
	if v := g.loaded[written]; v != nil {
		return v
	} else if copied, ok := g.Copies[written]; ok {
		path = copied
	} else if !filepath.IsAbs(path) {
		path = filepath.Join(g.Dir, path)
	}
	array, err := g.Cache.File(path)
	if e, ok := errors.AsType[*load.Error](err); ok {
		g.At.Fail(e.Remedy, "%s", e.Cause())
	} else if err != nil {
		g.At.Fail("Check the file.", "%v", err)
	}
	g.loaded[written] = arrayNode(g, written, array)
	g.Files = append(g.Files, File{written, path, array.Notices, g.At.Origin, g.At.Offset})
	return g.loaded[written]
}

func arrayNode(g *Context, name string, array *load.Array) *node {
	if places := array.Places; places != nil {
		re, im := array.Data, []float64(nil)
		if array.Complex {
			re, im = make([]float64, len(places.Row)), make([]float64, len(places.Row))
			for i := range re {
				re[i], im[i] = real(array.At(i)), imag(array.At(i))
			}
		}
		return fromEntries(g, array.Shape[0], array.Shape[1], places.Row, places.Column, re, im)
	}
	if g.Reserve(&g.ConstantFloats, len(array.Data)); array.Mesh != nil {
		return field(g, name, array)
	}
	return g.Constant(shape{Dims: array.Shape, Complex: array.Complex}, array.Data...)
}

// field returns the value that an OVF file has for each site.
func field(g *Context, name string, array *load.Array) *node {
	if mesh := array.Shape[:3]; g.Grid.Sites == 0 || [3]int(mesh) != threeAxes(g.Grid) {
		have := "there is no grid here"
		if g.Grid.Sites > 0 {
			have = "the grid is " + flow.JoinCounts(g.Grid.Counts, "×")
		}
		g.At.Fail("Give the state grid = ["+flow.JoinCounts(mesh, ", ")+"].", "%s has a mesh of %s cells, but %s", name, flow.JoinCounts(mesh, "×"), have)
	}
	g.FileCell = cmp.Or(g.FileCell, array.Mesh.Cell)
	s, data := shape{Dims: array.Shape[3:], Gridded: true}, make([]float64, len(array.Data))
	linalg.Transpose(data, array.Data, g.Grid.Sites, s.Floats())
	return g.Constant(s, data...)
}
