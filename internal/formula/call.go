package formula

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// A routine computes what kernels cannot. Its arguments are laid out as in a
// Value. If it fails, it leaves NaN in out.
type routine func(out []float64, in [][]float64, site int) error

// A call is the recipe of a buffer that a routine fills.
type call struct {
	// The name, the key and the inputs tell calls apart.
	name, key string
	// start makes the routine of one goroutine.
	start func(threads int) routine
	// whole says that the routine sees all sites at once, as in a Slot. Otherwise
	// it is called for each site of a gridded result.
	whole  bool
	inputs []region
	result Shape
}

func (c *call) eachSite() bool { return c.result.Gridded && !c.whole }

// stateless starts a routine that needs no workspace and cannot fail.
func stateless(f func(out []float64, in [][]float64)) func(int) routine {
	return func(int) routine {
		return func(out []float64, in [][]float64, _ int) error {
			f(out, in)
			return nil
		}
	}
}

// alike makes all values complex if one is.
func (b *builder) alike(values ...*value) []*value {
	isComplex := shapeOf(nil, values...).Complex
	values = slices.Clone(values)
	for i, v := range values {
		values[i] = b.convert(v, Shape{v.Dims, isComplex, v.Gridded})
	}
	return values
}

// invoke returns the result of a routine.
func (b *builder) invoke(c call, result Shape, args ...*value) *value {
	b.admit(result)
	c.result = result
	for _, v := range args {
		c.inputs = append(c.inputs, b.store(v))
	}
	return b.load(region{b.fillByCall(c), 0, result})
}

func (b *builder) fillByCall(c call) *buffer {
	buf := &buffer{kind: called, size: b.floats(c.result), call: &c}
	recipe := append(appendInts([]byte{byte(called)}, len(c.name), len(c.key)), c.name+c.key...)
	for _, r := range append(slices.Clip(c.inputs), region{buffer: buf, shape: c.result}) {
		buf.class |= r.class
		recipe = appendInts(recipe, r.id, r.offset, b.floats(r.shape), r.shape.parts(), len(r.shape.Dims))
		recipe = appendInts(recipe, r.shape.Dims...)
	}
	return b.intern(recipe, buf)
}

// A callStep runs a routine.
type callStep struct {
	start  func(threads int) routine
	inputs []operand
	output operand
	// sites is zero unless the routine is called for each site.
	sites int
}

// An operand is a stretch of a program's memory.
type operand struct {
	slot, offset, floats int
	// A gridded or a varying operand has a copy for each site, or each member.
	gridded, varying bool
}

func (p *planner) callStep(buf *buffer) *callStep {
	c := buf.call
	s := &callStep{start: c.start}
	if c.eachSite() {
		s.sites, p.narrow = p.grid.sites, true
	}
	operandOf := func(r region) operand {
		o := operand{slot: p.slot(r.buffer), offset: r.offset, floats: p.floats(r.shape), varying: r.kind != constant}
		if c.eachSite() {
			o.floats, o.gridded = r.shape.Floats(), r.shape.Gridded
		}
		return o
	}
	for _, r := range c.inputs {
		p.require(r.buffer)
		s.inputs = append(s.inputs, operandOf(r))
	}
	s.output = operandOf(region{buf, 0, c.result})
	return s
}

func (s *callStep) bind(r *runner) func(lo, hi int) {
	const sitesPerTask = 256
	if s.sites == 0 {
		members := s.caller(r, r.threads)
		return func(lo, hi int) { members(lo, hi, 0) }
	}
	return r.spread(s.sites, sitesPerTask, s.sites*s.output.floats*weightOfCall, func() siteWorker { return s.worker(r) })
}

// weightOfCall is a guess at a routine's operations for each float of its result.
const weightOfCall = 50

func (s *callStep) worker(r *runner) siteWorker { return s.caller(r, 1) }

// caller calls the routine for each lane, which is a site or a member. An
// operand whose floats lie between those of other lanes is copied.
func (s *callStep) caller(r *runner, threads int) siteWorker {
	f := s.start(threads)
	operands := append(slices.Clip(s.inputs), s.output)
	args, strides := make([][]float64, len(operands)), make([]int, len(operands))
	for i, o := range operands {
		switch {
		case o.gridded:
			strides[i] = s.sites
		case o.varying && r.width > 1:
			strides[i], operands[i].offset = r.width, o.offset*r.width
		default:
			continue
		}
		args[i] = make([]float64, o.floats)
	}
	last := len(operands) - 1
	return func(lo, hi, _ int) {
		for lane := lo; lane < hi; lane++ {
			for i, o := range operands {
				if memory := r.memory[o.slot][o.offset:]; strides[i] == 0 {
					args[i] = memory[:o.floats]
				} else if i < last {
					kernel.Collect(args[i], memory[lane:], strides[i])
				}
			}
			site := 0
			if s.sites > 0 {
				site = lane
			}
			if err := f(args[last], args[:last], site); err != nil && s.sites == 0 {
				r.failure = err
			}
			if strides[last] > 0 {
				kernel.Scatter(r.memory[s.output.slot][operands[last].offset+lane:], args[last], strides[last])
			}
		}
	}
}
