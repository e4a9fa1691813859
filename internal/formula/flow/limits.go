package flow

// Limits are the sizes at which a formula is refused, or compiled another way.
type Limits struct {
	Array       int // the floats of one value, over all sites
	Memory      int // the floats of all constants, and of one program's buffers
	State       int // the floats of all states
	SiteEntries int // the entries of a value at one site
	Terms       int // the entries that are written out one by one, over all formulas
	Small       int // the entries of a value that still has an expression for each
	// StateLimit names what has set State, if that is not the default. StateRemedy continues a list of remedies.
	StateLimit, StateRemedy string
}

// DefaultLimits are those of a problem file.
var DefaultLimits = Limits{Array: 1 << 28, Memory: 1 << 30, State: 1 << 30, SiteEntries: 1 << 16, Terms: 1 << 23, Small: 100}

// Admit refuses a shape that is empty or too large, before memory is taken.
func (g *Graph) Admit(s Shape) {
	floats := float64(s.Parts())
	for _, n := range s.Dims {
		if n <= 0 {
			g.At.Fail("Give it at least one entry.", "this array is empty")
		}
		floats *= float64(n)
	}
	if s.Gridded {
		if floats > float64(g.Limits.SiteEntries*s.Parts()) {
			g.At.Fail("Keep less at each site, or work on the whole grid with gather and per_site.",
				"%v at each site is over the limit of %d entries a site", s, g.Limits.SiteEntries)
		}
		floats *= float64(g.Grid.Sites)
	}
	g.AdmitFloats(floats)
}

// AdmitFloats is Admit for a count that may be too large for an int.
func (g *Graph) AdmitFloats(floats float64) {
	if floats > float64(g.Limits.Array) {
		g.At.Fail("Use a smaller size.", "an array of %.0f numbers is over the limit of %d", floats, g.Limits.Array)
	}
}

// Spend counts entries that are written out one by one, and refuses too many.
func (g *Graph) Spend(terms int) {
	if g.terms += terms; g.terms > g.Limits.Terms {
		g.At.Fail("Use whole vectors and matrices in place of single entries, or keep less at each site.",
			"the formulas expand to more than the limit of %d terms", g.Limits.Terms)
	}
}

// Reserve adds floats to a total of memory, and refuses too much.
func (g *Graph) Reserve(total *int, floats int) {
	if *total += floats; *total > g.Limits.Memory {
		g.At.Fail("Use smaller arrays, or fewer.", "the formulas need more memory than the limit of %d numbers", g.Limits.Memory)
	}
}
