package space

// A geometry is a space that supplies the canonical operations which do not
// follow from its chart; Exp and Transport do. The callers have checked that
// all arrays are finite and of the space's Size, that x and y are points, and
// that u, v and w are tangent at x. No dst overlaps another argument, and the
// methods may allocate.
type geometry interface {
	// reflect sets dst to the symmetric product x·y.
	reflect(dst, x, y []float64) error
	// log sets dst to a rate at x whose geodesic reaches y at time 1.
	log(dst, x, y []float64) error
	// bracket sets dst to the triple bracket [u, v, w] of rates at x.
	bracket(dst, x, u, v, w []float64) error
	// distance is the length of a shortest geodesic, or an error with no metric.
	distance(x, y []float64) (float64, error)
}
