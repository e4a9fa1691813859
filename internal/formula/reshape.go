package formula

import "slices"

func (b *builder) length(v *value) *value {
	b.need(!v.isNumber(), "len", "a vector or a matrix", v)
	return b.literal(float64(v.Dims[0]))
}

func (b *builder) numel(v *value) *value { return b.literal(float64(v.entries())) }

func (b *builder) size(v *value) *value {
	if v.isMatrix() {
		b.at.fail("Write A.size for the number of entries, or A.shape for the rows and columns.", "NumPy and MATLAB read size of a matrix differently")
	}
	return b.numel(v)
}

func (b *builder) shape(v *value) *value {
	b.need(!v.isNumber(), "shape", "a vector or a matrix", v)
	counts := make([]float64, len(v.Dims))
	for i, n := range v.Dims {
		counts[i] = float64(n)
	}
	return b.constant(Shape{Dims: []int{len(counts)}}, counts)
}

func (b *builder) flatten(v *value) *value { return b.join([]int{v.entries()}, v) }

// reshape fills row by row. One size may be −1, which stands for what is left.
func (b *builder) reshape(args []*value) *value {
	v, dims := args[0], b.integers("the size of reshape", args[1:])
	asked, known := joinCounts(dims, "×"), 1.0
	free := slices.Index(dims, -1)
	for i, n := range dims {
		if i != free {
			known *= float64(max(0, n))
		}
	}
	if total := float64(v.entries()); free >= 0 && known >= 1 && known <= total {
		dims[free] = v.entries() / int(known)
		known *= float64(dims[free])
	}
	if known != float64(v.entries()) {
		b.at.fail("Give sizes whose product is the number of entries.", "reshape cannot turn %v into %s", v.Shape, asked)
	}
	return b.join(dims, v)
}

// part returns n entries of v, a step apart, as a vector.
func (b *builder) part(v *value, start, step, n int) *value {
	return b.arrange([]int{n}, appendRun(nil, run{0, start, step, n}), v)
}

func (b *builder) flip(v *value) *value {
	n := b.needVector("flip", v)
	return b.part(v, n-1, -1, n)
}

func (b *builder) rollByHalf(what string, v *value, direction int) *value {
	return b.roll([]*value{v, b.literal(float64(direction * (b.needVector(what, v) / 2)))})
}
