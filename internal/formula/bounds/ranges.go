package bounds

import (
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/lower"
)

// Ranges is [Screen] for formulas that are integrated. In place of a verdict, its second program writes the width of
// a formula's bounds where that is rough, and otherwise 0.
func Ranges(b lower.Builder, formulas []*lower.Value, nodes []float64) (samples, ranges *flow.Buffer) {
	return judgeBySamples(b, formulas, nodes, func(s *screen, e expr) expr {
		if s.isPlain(e) {
			return s.Zero
		}
		x := s.extentOf(e)
		return x.rough.Select(x.width(), s.Zero)
	})
}
