package formula

// limits are the sizes at which a formula is refused, or compiled another way.
type limits struct {
	// array bounds the floats of one value, over all sites.
	array int
	// memory bounds the floats of all constants, and of one program's buffers.
	memory int
	// state bounds the floats of all states.
	state int
	// siteEntries bounds the entries of a value at one site.
	siteEntries int
	// terms bounds the entries that are written out one by one, over all formulas.
	terms int
	// small is the most entries of a value that has an expression for each.
	small int
}

var defaultLimits = limits{array: 1 << 28, memory: 1 << 30, state: 1 << 30, siteEntries: 1 << 16, terms: 1 << 23, small: 100}

const (
	// maxDepth bounds the nesting of a formula, with that of the names in it.
	maxDepth = 100_000
	// maxFactored bounds the columns of a matrix whose function takes cubic time.
	maxFactored = 4096
	// maxSegments is the most segments of a long value. More go into a buffer.
	maxSegments = 32
	// deepExpression is the depth at which a value goes into a buffer, so that a
	// long chain of names is not computed anew for each buffer along it. On a
	// grid that would rule out a stencil, so it waits longer.
	deepExpression, deepOnGrid = 64, 512
	// heavyExpression is the weight above which an expression goes into a buffer
	// before it is shifted, instead of being copied.
	heavyExpression = 64
)

// admit refuses a shape that is empty or too large, before memory is taken.
func (b *builder) admit(s Shape) {
	floats := float64(s.parts())
	for _, n := range s.Dims {
		if n <= 0 {
			b.at.fail("Give it at least one entry.", "this array is empty")
		}
		floats *= float64(n)
	}
	if s.Gridded {
		if floats > float64(b.limits.siteEntries*s.parts()) {
			b.at.fail("Keep less at each site, or work on the whole grid with gather and per_site.",
				"%v at each site is over the limit of %d entries a site", s, b.limits.siteEntries)
		}
		floats *= float64(b.grid.sites)
	}
	b.admitFloats(floats)
}

func (b *builder) admitFloats(floats float64) {
	if floats > float64(b.limits.array) {
		b.at.fail("Use a smaller size.", "an array of %.0f numbers is over the limit of %d", floats, b.limits.array)
	}
}

// spend accounts for entries that are written out one by one.
func (b *builder) spend(terms int) {
	if b.terms += terms; b.terms > b.limits.terms {
		b.at.fail("Use whole vectors and matrices in place of single entries, or keep less at each site.",
			"the formulas expand to more than the limit of %d terms", b.limits.terms)
	}
}

// reserve adds floats to a total of memory.
func (b *builder) reserve(total *int, floats int) {
	if *total += floats; *total > b.limits.memory {
		b.at.fail("Use smaller arrays, or fewer.", "the formulas need more memory than the limit of %d numbers", b.limits.memory)
	}
}
