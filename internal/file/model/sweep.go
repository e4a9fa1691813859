package model

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/internal/solver/drive"
)

// A Sweep has one member for each combination of its axes' values, the last
// axis fastest. The combinations are never stored.
type Sweep []Axis

// An Axis is a swept name with its list.
type Axis struct {
	Name string
	// Shape is that of one value, and Data holds Count of them in turn. It is nil for
	// the runs of an ensemble, whose values are 0, 1, 2, …
	Shape formula.Shape
	Count int
	Data  []float64
}

// Value returns the floats of entry i of the list.
func (a *Axis) Value(i int) []float64 {
	n := len(a.Data) / a.Count
	return a.Data[i*n : (i+1)*n]
}

// Members counts the combinations: one where nothing is swept.
func (s Sweep) Members() int {
	n := 1
	for i := range s {
		n *= s[i].Count
	}
	return n
}

// floats counts the floats of one member's values.
func (s Sweep) floats() int {
	n := 0
	for i := range s {
		n += s[i].Shape.Floats()
	}
	return n
}

// fill writes a member's values one after the other.
func (s Sweep) fill(dst []float64, member int) {
	for i := len(s) - 1; i >= 0; i-- {
		at := member % s[i].Count
		member /= s[i].Count
		value := []float64{float64(at)}
		if s[i].Data != nil {
			value = s[i].Value(at)
		}
		copy(dst[len(dst)-len(value):], value)
		dst = dst[:len(dst)-len(value)]
	}
}

func (b *builder) readSweep() error {
	members := 1.0
	var lists []constant
	for i, e := range b.File.Sweep {
		list, err := b.sweptList(e)
		if err != nil {
			return err
		}
		axis := Axis{Name: e.Key, Shape: list.Shape, Count: 1}
		if len(list.Dims) > 0 {
			axis.Count, axis.Shape.Dims = list.Dims[0], list.Dims[1:]
		}
		if members *= float64(axis.Count); members > MaxMembers {
			return e.Value.Mistake(fmt.Sprintf("the sweep has %.3g members or more, beyond the limit of %g", members, MaxMembers),
				"Every combination is a member. Shorten the lists, or list the combinations that matter as the rows of one matrix.")
		}
		if len(axis.Shape.Dims) > 2 {
			return e.Value.Mistake(fmt.Sprintf("the swept list of %s is %v", e.Key, list.Shape), "List numbers, vectors or matrices.")
		}
		b.scope.SetParameter(i, axis.Shape)
		b.Sweep, lists = append(b.Sweep, axis), append(lists, list)
	}
	for i, list := range lists {
		value, err := list.evaluate()
		if err != nil {
			return err
		}
		b.Sweep[i].Data = value.Data
	}
	b.job.Members = int(members)
	return b.readEnsemble()
}

// A Search is the [find] table.
type Search struct {
	Name    string
	Between [2]float64
}

func (b *builder) readSearch() error {
	find := b.File.Find
	if find == nil || find.Name == nil {
		return nil
	}
	between, err := b.interval(find.Between, "between", "Give both its ends, as in between = [0, 1].")
	if err == nil && between[0] == between[1] {
		err = find.Between.Mistake("both ends of between are the same", "Give two values at which zero has opposite signs.")
	}
	b.Search = &Search{Name: find.Name.Text, Between: between}
	return err
}

func (b *builder) compileZero() error {
	if b.Search == nil {
		return nil
	}
	e, err := b.scalar(b.File.Find.Zero, "zero")
	if err != nil {
		return err
	}
	if err := b.refuseCondition(b.File.Find.Zero, `for x == 1, write zero = "x - 1".`); err != nil {
		return err
	}
	b.programs.zero, err = b.scope.Compile(e)
	return err
}

// Trial returns the job of [find] for a sought value, and the function that evaluates the
// formula zero at its end. That sees the counters as the job has left them.
func (m *Model) Trial(sought float64) (job *drive.Job, zero func(t float64, state []float64) float64) {
	parameters := append([]float64{sought}, slices.Repeat([]float64{-1}, m.counters)...)
	job = m.JobAt(sought)
	newSystem := job.NewSystem
	job.NewSystem = func(width, threads int) (*drive.System, error) {
		system, err := newSystem(width, threads)
		count := system.Count
		system.Count = func(event, lane int, number float64) {
			parameters[1+m.programs.events[event].counter] = number
			count(event, lane, number)
		}
		return system, err
	}
	return job, func(t float64, state []float64) float64 {
		machine := m.scope.NewMachine(1, 1)
		evaluate := machine.Bind(m.programs.zero)
		machine.Load(0, parameters)
		var value [1]float64
		evaluate(value[:], []float64{t}, state, 0, 1)
		return value[0]
	}
}
