package output

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/cartan/cartan/internal/file/format/ovf"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// ovfState returns the index of the first state on a grid that is saved, or
// else of the first on a grid, or −1.
func ovfState(h *result.Header) int {
	for _, v := range h.Saved {
		if i := slices.IndexFunc(h.States, func(s result.Variable) bool { return s.Name == v.Name && len(s.Grid) > 0 }); i >= 0 {
			return i
		}
	}
	return slices.IndexFunc(h.States, isGridded)
}

func isGridded(v result.Variable) bool { return len(v.Grid) > 0 }

func checkOVF(h *result.Header) error {
	switch {
	case ovfState(h) < 0:
		return errors.New("an OVF file holds a state on a grid, and this problem has none. Use .npz or .csv")
	case h.HasStatistics() && !slices.ContainsFunc(h.Saved, isGridded):
		return errors.New("with statistics an OVF file holds the mean of a saved name on a grid, and none is saved. Add one to save under [output]")
	case h.Ensemble != nil && !h.HasStatistics():
		return errors.New("an OVF file holds one state, not one for each run of an ensemble. Use .npz, or write their mean with --set ensemble.statistics=true")
	case h.IsSweep():
		return errors.New("an OVF file holds one state, not one for each member of a sweep. Use .npz, or run one member with --set sweep= and a --set define.NAME=VALUE for each swept name")
	case h.Members() == 0:
		return errors.New("a run without a sweep is all in shard 1, so this shard has no state. Ask the merge for the OVF file")
	}
	return nil
}

// OVF writes the last state of a grid, whether or not it was saved. A site's
// floats are its components, so a complex entry makes two. With statistics it writes
// the mean of the first saved name on a grid, in the last row that a run reached.
func OVF(w io.Writer, r *result.Result) error {
	if err := checkOVF(&r.Header); err != nil {
		return err
	}
	if r.HasStatistics() {
		row, count := r.LastReached(0)
		if count == 0 {
			return errors.New("no run reached an output time")
		}
		return writeField(w, r, r.Time(row), r.Saved, slices.IndexFunc(r.Saved, isGridded), r.Statistics.Mean.Row(0, row))
	}
	reader := r.NewReader()
	t, state, ok := reader.LastState()
	if !ok {
		return cmp.Or(reader.Err(), errors.New("the run ended before it had a state"))
	}
	return writeField(w, r, t, r.States, ovfState(&r.Header), state)
}

// writeField writes one of some variables, given the floats of all.
func writeField(w io.Writer, r *result.Result, t float64, variables []result.Variable, index int, floats []float64) error {
	v := variables[index]
	f := ovf.Field{Title: cmp.Or(r.Title, v.Name), Name: v.Name, Time: t, Components: v.SiteFloats(), Data: make([]float64, v.Floats())}
	f.Mesh.Nodes, f.Mesh.Cell = [3]int{1, 1, 1}, r.Cell
	copy(f.Mesh.Nodes[:], v.Grid)
	result.Transpose(f.Data, floats[result.Offset(variables, index):][:v.Floats()], v.Sites())
	wire.Canonical(f.Data)
	return ovf.Write(w, f)
}
