package ovf

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/cartan/cartan/internal/file/format/array"
)

// A Field is what Write saves.
type Field struct {
	Title      string
	Name       string     // labels the components: m gives m_x, m_y, m_z
	Time       float64    // noted in the description
	Mesh       array.Mesh // an edge of 0 is written as 1
	Components int
	Data       []float64 // as Read returns it: the components of a site together, and z the fastest axis
}

// Write saves f as OVF 2 with 8-byte binary numbers.
func Write(w io.Writer, f Field) error {
	nodes := f.Mesh.Nodes
	if min(nodes[0], nodes[1], nodes[2], f.Components) < 1 || len(f.Data) != nodes[0]*nodes[1]*nodes[2]*f.Components {
		return fmt.Errorf("%d numbers do not fill a grid of %v with %d components", len(f.Data), nodes, f.Components)
	}
	out := bufio.NewWriter(w) // keeps its first error for Flush
	_, _ = out.WriteString(f.header())
	put := func(x float64) {
		_, _ = out.Write(binary.LittleEndian.AppendUint64(out.AvailableBuffer(), math.Float64bits(x)))
	}
	put(check8)
	for _, site := range sites(nodes) {
		for _, x := range f.Data[site*f.Components:][:f.Components] {
			put(x)
		}
	}
	_, _ = out.WriteString("\n# End: Data Binary 8\n# End: Segment\n")
	return out.Flush()
}

func (f Field) header() string {
	var b strings.Builder
	b.WriteString("# OOMMF OVF 2.0\n# Segment count: 1\n# Begin: Segment\n# Begin: Header\n")
	fmt.Fprintf(&b, "# Title: %s\n", strings.Join(strings.Fields(f.Title), " "))
	fmt.Fprintf(&b, "# Desc: Total simulation time: %g s\n", f.Time)
	b.WriteString("# meshtype: rectangular\n# meshunit: m\n")
	for axis, n := range f.Mesh.Nodes {
		edge := f.Mesh.Cell[axis]
		if edge == 0 {
			edge = 1
		}
		fmt.Fprintf(&b, "# %[1]cmin: 0\n# %[1]cmax: %[2]g\n# %[1]cbase: %[3]g\n# %[1]cstepsize: %[4]g\n# %[1]cnodes: %[5]d\n",
			'x'+axis, float64(n)*edge, edge/2, edge, n)
	}
	fmt.Fprintf(&b, "# valuedim: %d\n# valuelabels:", f.Components)
	for c := range f.Components {
		if f.Components == 3 {
			fmt.Fprintf(&b, " %s_%c", f.Name, 'x'+c)
		} else {
			fmt.Fprintf(&b, " %s_%d", f.Name, c)
		}
	}
	fmt.Fprintf(&b, "\n# valueunits:%s\n# End: Header\n# Begin: Data Binary 8\n", strings.Repeat(" 1", f.Components))
	return b.String()
}
