package batch

// A Codec writes a lane's memory as floats, or reads it back, so that one function
// lists the fields for both. Checkpoints store the floats, so the name of a section and
// the order within it are part of that format: a new field needs a new section.
type Codec struct {
	Sections map[string][]float64
	Reading  bool
	// Short says that a read went past the end of its section.
	Short bool
	// name is the section at hand, and next the place in it of the next read.
	name string
	next int
}

// Section names the section of the calls that follow. It reports whether to make
// them, which is false when reading a checkpoint that lacks the section.
func (c *Codec) Section(name string) bool {
	c.name, c.next = name, 0
	_, found := c.Sections[name]
	return found || !c.Reading
}

// Float passes numbers.
func (c *Codec) Float(fields ...*float64) {
	for _, x := range fields {
		switch {
		case !c.Reading:
			c.Sections[c.name] = append(c.Sections[c.name], *x)
		case c.next == len(c.Sections[c.name]):
			c.Short = true
		default:
			*x = c.Sections[c.name][c.next]
			c.next++
		}
	}
}

// Flag passes truth values, as 1 and 0.
func (c *Codec) Flag(fields ...*bool) {
	for _, x := range fields {
		n := 0
		if *x {
			n = 1
		}
		Count(c, &n)
		*x = n != 0
	}
}

// Count passes whole numbers.
func Count[T ~int | ~int64 | ~uint8](c *Codec, fields ...*T) {
	for _, n := range fields {
		x := float64(*n)
		c.Float(&x)
		*n = T(x)
	}
}
