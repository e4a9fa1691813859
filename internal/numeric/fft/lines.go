package fft

// Lines transforms an array along one of its axes. Each goroutine needs its own.
type Lines struct {
	plan   *Plan
	stride int
	// gathered holds some lines whose entries lie apart in the array.
	gathered []complex128
}

// gatheredLines is how many such lines are copied at once, so that all of each cache line is used.
const gatheredLines = 8

// NewLines is for an axis of length n, along which entries are stride apart.
func NewLines(n, stride int) *Lines {
	l := &Lines{plan: New(n), stride: stride}
	if stride > 1 {
		l.gathered = make([]complex128, gatheredLines*n)
	}
	return l
}

// Each applies [Plan.Forward] or [Plan.Inverse] to each line of x.
func (l *Lines) Each(x []complex128, transform func(*Plan, []complex128)) {
	n := l.plan.n
	for ; len(x) > 0; x = x[n*l.stride:] {
		if l.stride == 1 {
			transform(l.plan, x)
			continue
		}
		for first := 0; first < l.stride; first += gatheredLines {
			count := min(gatheredLines, l.stride-first)
			for i := range n {
				for line, z := range x[i*l.stride+first:][:count] {
					l.gathered[line*n+i] = z
				}
			}
			for line := range count {
				transform(l.plan, l.gathered[line*n:])
			}
			for i := range n {
				for line := range count {
					x[i*l.stride+first+line] = l.gathered[line*n+i]
				}
			}
		}
	}
}
