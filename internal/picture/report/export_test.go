package report

import (
	"slices"

	"github.com/cartan/cartan/internal/picture/figure"
	"github.com/cartan/cartan/internal/store/result"
)

// Figures returns all pictures of a result by their headings, and those in order.
func Figures(r *result.Result) (figures map[string]figure.Figure, headings []string) {
	s := newSource(r, mostBins)
	figures = map[string]figure.Figure{}
	for _, part := range append(s.parts(), s.accuracy) {
		for _, v := range slices.Collect(part) {
			figures[v.Heading], headings = v.figure, append(headings, v.Heading)
		}
	}
	return figures, headings
}
