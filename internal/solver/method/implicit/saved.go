package implicit

import "errors"

var errSaved = errors.New("the saved state is not of this method on this space")

// A reader takes apart what Save returned. Once that proves malformed it reads zeros.
type reader struct {
	rest   []float64
	broken bool
}

func (r *reader) floats(dst []float64) {
	if r.broken = r.broken || len(r.rest) < len(dst); r.broken {
		clear(dst)
		return
	}
	r.rest = r.rest[copy(dst, r.rest):]
}

func (r *reader) float() float64 {
	var x [1]float64
	r.floats(x[:])
	return x[0]
}

// count reads a whole number from 0 to most.
func (r *reader) count(most int) int {
	x := r.float()
	if !(x >= 0 && x <= float64(most) && x == float64(int(x))) {
		r.broken = true
		return 0
	}
	return int(x)
}

func (r *reader) flag() bool { return r.count(1) == 1 }

// close reports any fault, and then resets the stepper that was being loaded.
func (r *reader) close(s stageSolver) error {
	if r.broken || len(r.rest) > 0 {
		s.Reset()
		return errSaved
	}
	return nil
}

func bit(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
