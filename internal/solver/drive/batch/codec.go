package batch

// A Codec writes a lane's memory as floats, or reads it back, so that one function
// lists the fields for both. Checkpoints store the floats, so their order is part
// of that format.
type Codec struct {
	Floats  []float64
	Reading bool
	// Short says that a read went past the end.
	Short bool
}

// Float passes numbers.
func (c *Codec) Float(fields ...*float64) {
	for _, x := range fields {
		switch {
		case !c.Reading:
			c.Floats = append(c.Floats, *x)
		case len(c.Floats) == 0:
			c.Short = true
		default:
			*x, c.Floats = c.Floats[0], c.Floats[1:]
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
