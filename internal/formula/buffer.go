package formula

import (
	"encoding/binary"
	"math"

	"github.com/cartan/cartan/internal/kernel"
)

// A buffer is floats in memory, with the recipe that fills them.
type buffer struct {
	id, size int
	class    class
	kind     bufferKind
	data     []float64
	stores   []store
	call     *call
}

type bufferKind uint8

const (
	given    bufferKind = iota // by the caller of a program
	constant                   // data
	stored                     // each lane of a store has a place
	summed                     // the lanes of a store are added
	greatest                   // the largest lane of a store is kept
	paired                     // stored, and added over all other sites
	called                     // by a routine
)

// A store puts an expression at an offset of a buffer.
type store struct {
	offset int
	// lanes is zero for a single number.
	lanes int
	// interleaved says that lane i goes to offset + 2i.
	interleaved bool
	value       expr
}

// A view is a way to read a buffer.
type view struct {
	*buffer
	// shift makes a site read that many sites further on. Beyond the last site
	// comes the first.
	shift int
	// interleaved says that lane i reads offset + 2i.
	interleaved bool
	// other makes every site read the second site of sum_others.
	other bool
}

func (v view) stride() int {
	if v.interleaved {
		return 2
	}
	return 1
}

// A region is where a value lies, in the layout of a Slot.
type region struct {
	*buffer
	offset int
	shape  Shape
}

func (b *builder) ref(v view, offset int) kernel.Ref {
	id, known := b.viewIDs[v]
	if !known {
		id, b.viewIDs[v] = len(b.views), len(b.views)
		b.views = append(b.views, v)
	}
	return kernel.Ref{Arg: id, Offset: offset}
}

func (b *builder) viewOf(e expr) view { return b.views[e.Ref().Arg] }

// scalar reads one float.
func (b *builder) scalar(from *buffer, offset int) expr {
	if from.kind == constant {
		return b.graph.Const(from.data[offset])
	}
	return b.graph.Uniform(b.ref(view{buffer: from}, offset))
}

// lookUp reads the float at offset + index, or NaN unless index is in [0, n).
func (b *builder) lookUp(from *buffer, offset int, index expr, n int) expr {
	e := b.graph.Gather(b.ref(view{buffer: from}, offset), index, n)
	if e.Op() == kernel.OpUniform {
		return b.scalar(from, e.Ref().Offset)
	}
	return e
}

func (b *builder) number(buf *buffer) *buffer {
	b.buffers++
	buf.id = b.buffers
	return buf
}

func (b *builder) input(c class) *buffer { return b.number(&buffer{kind: given, class: c}) }

func (b *builder) constantBuffer(data []float64) *buffer {
	return b.number(&buffer{kind: constant, size: len(data), data: data})
}

// fill returns the buffer of the given stores.
func (b *builder) fill(kind bufferKind, size int, stores []store) *buffer {
	buf := &buffer{kind: kind, size: size, stores: stores}
	recipe := appendInts([]byte{byte(kind)}, size)
	for _, s := range stores {
		n := b.note(s.value)
		buf.class |= n.class &^ onLane
		recipe = appendInts(recipe, s.offset, s.lanes, view{interleaved: s.interleaved}.stride(), int(n.id))
	}
	if kind == paired {
		buf.class &^= onOther
	}
	return b.intern(recipe, buf)
}

func appendInts(key []byte, ints ...int) []byte {
	for _, n := range ints {
		key = binary.AppendVarint(key, int64(n))
	}
	return key
}

// intern returns the one buffer with this recipe. A constant is computed here.
func (b *builder) intern(recipe []byte, buf *buffer) *buffer {
	if known := b.known[string(recipe)]; known != nil {
		return known
	}
	if buf.class.stage() == once {
		b.reserve(&b.constantFloats, buf.size)
		buf = b.constantBuffer(b.compute(buf))
	} else {
		b.number(buf)
	}
	b.known[string(recipe)] = buf
	return buf
}

// compute returns the floats of a buffer that depends on nothing.
func (b *builder) compute(buf *buffer) []float64 {
	data := make([]float64, buf.size)
	folded := buf.kind == stored
	for _, s := range buf.stores {
		c, ok := s.value.Constant()
		folded = folded && ok && s.lanes == 0
		data[s.offset] = c
	}
	if folded {
		return data
	}
	r := b.plan(buf, false).newRunner(1, 1, nil)
	r.evaluate(data, nil, nil, 0, 1)
	if r.failure != nil {
		b.refuseCall(buf.call.name, r.failure)
	}
	return data
}

// floats counts the floats of a value over all sites.
func (b *builder) floats(s Shape) int {
	if s.Gridded {
		return s.Floats() * b.grid.sites
	}
	return s.Floats()
}

// appendStores adds the stores that put v at an offset.
func (b *builder) appendStores(stores []store, v *value, offset int) []store {
	for _, s := range v.segments {
		for part, e := range s.floats(v.Complex) {
			switch {
			case v.Gridded:
				stores = append(stores, store{offset: offset + part*b.grid.sites, lanes: b.grid.sites, value: e})
			case s.length == 1:
				stores = append(stores, store{offset: offset + part, value: e})
			default:
				stores = append(stores, store{offset + part, s.length, v.Complex, e})
			}
		}
		offset += s.length * b.floats(Shape{Complex: v.Complex, Gridded: v.Gridded})
	}
	return stores
}

// store returns a region that holds v.
func (b *builder) store(v *value) region {
	if v.home == nil {
		v.home = &region{b.fill(stored, b.floats(v.Shape), b.appendStores(nil, v, 0)), 0, v.Shape}
	}
	return *v.home
}

// load returns the value that a region holds.
func (b *builder) load(r region) *value {
	b.admit(r.shape)
	v := &value{Shape: r.shape, home: &r}
	entry := func(read func(part int) expr) entry {
		if v.Complex {
			return entry{read(0), read(1)}
		}
		return b.real(read(0))
	}
	if b.isLong(v.Shape) {
		v.segments = []segment{{v.entries(), entry(func(part int) expr {
			return b.graph.Load(b.ref(view{buffer: r.buffer, interleaved: v.Complex}, r.offset+part))
		})}}
		return v
	}
	b.spend(v.entries())
	for i := range v.entries() {
		v.segments = append(v.segments, segment{1, entry(func(part int) expr {
			c := i*v.parts() + part
			if v.Gridded {
				return b.graph.Load(b.ref(view{buffer: r.buffer}, r.offset+c*b.grid.sites))
			}
			return b.scalar(r.buffer, r.offset+c)
		})})
	}
	return v
}

// constant returns the value with the given floats.
func (b *builder) constant(s Shape, data []float64) *value {
	return b.load(region{b.constantBuffer(data), 0, s})
}

// data returns the floats of a value that depends on nothing.
func (b *builder) data(v *value) []float64 {
	r := b.store(v)
	return r.data[r.offset:][:b.floats(v.Shape)]
}

func (b *builder) nan() expr { return b.graph.Const(math.NaN()) }
