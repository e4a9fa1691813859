package output

import (
	"cmp"
	"io"
	"math"
	"strconv"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/store/result"
)

// CSV writes a line for each row that was reached. In a sweep each line starts
// with its member's number and swept values.
func CSV(w io.Writer, r *result.Result) error {
	if r.HasStatistics() {
		return statisticsCSV(w, r)
	}
	return newCSV(w, &r.Header).finish(r, 0)
}

type csvWriter struct {
	text
	// axes are the swept names that have columns of their own.
	axes []int
	// sites and floats are those of each saved name.
	sites, floats []int
}

// newCSV starts a file with its titles.
func newCSV(w io.Writer, h *result.Header) *csvWriter {
	c := &csvWriter{text: text{buffer{w: w}}}
	names := columnNames{}
	for _, v := range h.Saved {
		names[v.Name] = v
	}
	for i, axis := range h.Sweep {
		if _, saved := names[axis.Name]; !saved {
			c.axes, names[axis.Name] = append(c.axes, i), axis.Variable
		}
	}
	if h.IsSweep() {
		c.string(names.unused("member") + ",")
	}
	for _, i := range c.axes {
		v := h.Sweep[i].Variable
		c.titles(names.stem(v), v.Axes(), v.Complex, "", ",")
	}
	c.string("t")
	for _, v := range h.Saved {
		if v.By == "" {
			c.titles(names.stem(v), v.Axes(), v.Complex, ",", "")
		} else {
			c.derivativeTitles(names.stem(names[v.Of]), v)
		}
		c.sites, c.floats = append(c.sites, v.Sites()), append(c.floats, v.Floats())
	}
	c.string("\n")
	return c
}

// finish writes each member's rows from first on, and flushes the file.
func (c *csvWriter) finish(r *result.Result, first int) error {
	reader := r.NewReader()
	err := c.members(&r.Header, first, reader.Row)
	return cmp.Or(reader.Err(), err)
}

// members is finish for the rows that read gives.
func (c *csvWriter) members(h *result.Header, first int, read func(member, row int) ([]float64, bool)) error {
	var start csvWriter
	for member := range h.Members() {
		if start.b = start.b[:0]; h.IsSweep() {
			start.member(h, c.axes, h.Number(member))
		}
		for row := first; row < h.Rows && c.err == nil; row++ {
			x, ok := read(member, row)
			if !ok {
				break
			}
			c.b = append(c.b, start.b...)
			c.line(h.Time(row), x)
		}
	}
	return c.flush()
}

func (c *csvWriter) line(t float64, x []float64) {
	c.number(t)
	for i, n := range c.floats {
		c.cells(x[:n], c.sites[i])
		x = x[n:]
	}
	c.string("\n")
}

// titles writes name_i_j for each entry, between before and after.
func (c *csvWriter) titles(name string, axes []int, isComplex bool, before, after string) {
	switch {
	case len(axes) > 0:
		for i := range axes[0] {
			c.titles(name+"_"+strconv.Itoa(i), axes[1:], isComplex, before, after)
		}
	case isComplex:
		c.string(before + name + "_re," + name + "_im" + after)
	default:
		c.string(before + name + after)
	}
}

// derivativeTitles writes dname_i/dby_j for each entry of a derivative.
func (c *csvWriter) derivativeTitles(name string, v result.Variable) {
	axes := v.Axes()
	own, bys := axes[:len(axes)-v.ByAxes], entryTitles(v.By, axes[len(axes)-v.ByAxes:])
	for _, of := range entryTitles(name, own) {
		for _, by := range bys {
			c.string(",d" + of)
			if v.Complex {
				c.string("_re/d" + by + ",d" + of + "_im")
			}
			c.string("/d" + by)
		}
	}
}

func entryTitles(name string, axes []int) (titles []string) {
	if len(axes) == 0 {
		return []string{name}
	}
	for i := range axes[0] {
		titles = append(titles, entryTitles(name+"_"+strconv.Itoa(i), axes[1:])...)
	}
	return titles
}

// member buffers the member's number and swept values, with which each of its lines starts.
func (c *csvWriter) member(h *result.Header, axes []int, member int) {
	c.int(int64(member))
	for _, axis := range axes {
		for _, x := range h.Swept(axis, member) {
			c.b = append(c.b, ',')
			c.number(x)
		}
	}
	c.b = append(c.b, ',')
}

// cells writes a variable site by site.
func (c *csvWriter) cells(x []float64, sites int) {
	for site := range sites {
		for i := site; i < len(x); i += sites {
			c.string(",")
			c.number(x[i])
		}
	}
}

func (c *csvWriter) number(x float64) {
	switch {
	case linalg.IsFinite(x):
		c.float(x)
	case math.IsNaN(x):
		c.b = append(c.b, "nan"...)
	case x > 0:
		c.b = append(c.b, "inf"...)
	default:
		c.b = append(c.b, "-inf"...)
	}
}
