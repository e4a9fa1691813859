package geometry

// A Straight chart is one in projection coordinates, where Exp θ is y + θ. A solver may form that sum itself,
// and leave the cursor at 0.
type Straight interface {
	// KeepsRates reports whether Pull is a copy.
	KeepsRates() bool
	// PullAt is Pull for a cursor whose Exp is point. dst may be v.
	PullAt(dst, v, point []float64)
}
