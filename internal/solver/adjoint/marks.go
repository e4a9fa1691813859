package adjoint

import (
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
)

// A mark is a place from which a run can be repeated, with what the tape knew there.
type mark struct {
	outcome.Snapshot
	// piece is the number of the step that follows.
	piece    int
	counters []float64
	last     float64
	jumped   bool
	// lasting says that the first run has left it.
	lasting bool
}

func (m *mark) floats() int {
	n := 256 + len(m.State) + len(m.counters)
	for _, section := range m.Memory {
		n += len(section)
	}
	return n
}

// marks are those of one member, in order.
//
// The first run spreads lasting marks evenly, and drops every other one when they outgrow their budget. While they lie
// less than a window apart, going back costs one more run. A wider gap is halved by passing marks, of which there
// are only as many as halvings, and each halving costs half a run.
type marks struct {
	list []mark
	// span is the number of pieces that a full window holds, or 0 while it has never been full.
	span int
	// stride is the distance between lasting marks, and origin the piece of the latest mark of the run at hand.
	stride, origin int
}

func (s *marks) clear() {
	clear(s.list)
	*s = marks{list: s.list[:0]}
}

// due reports whether the first run should leave a mark before a piece.
func (s *marks) due(piece int) bool {
	if s.stride == 0 {
		s.stride = s.span * 3 / 4
	}
	return s.stride > 0 && piece >= s.origin+s.stride
}

// keep adds a lasting mark, within a budget of floats.
func (s *marks) keep(m mark, budget int) {
	m.lasting = true
	if s.add(m); len(s.list) > max(2, budget/m.floats()) {
		behind := len(s.list)
		s.list, s.stride = slices.DeleteFunc(s.list, func(mark) bool { behind--; return behind%2 == 1 }), 2*s.stride
	}
}

func (s *marks) add(m mark) {
	s.list, s.origin = slices.Insert(s.list, s.count(m.piece), m), m.piece
}

// count is the number of marks up to a piece.
func (s *marks) count(piece int) int {
	n, _ := slices.BinarySearchFunc(s.list, piece+1, func(m mark, piece int) int { return m.piece - piece })
	return n
}

// before returns the last mark that is not beyond a piece, or nil.
func (s *marks) before(piece int) *mark {
	if n := s.count(piece); n > 0 {
		return &s.list[n-1]
	}
	return nil
}

// setOut notes that a run begins at a mark, or at the start if that is nil. It drops the passing marks that lie beyond.
func (s *marks) setOut(from *mark) {
	if s.origin = 0; from != nil {
		s.origin = from.piece
	}
	s.list = slices.DeleteFunc(s.list, func(m mark) bool { return m.piece > s.origin && !m.lasting })
}

// halfway reports whether a run on its way to a goal should leave a passing mark before a piece.
func (s *marks) halfway(piece, goal int) bool {
	return goal-s.origin > s.span && 2*piece >= goal+s.origin && piece > s.origin && piece <= goal-reach
}
