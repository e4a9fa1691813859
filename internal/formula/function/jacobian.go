package function

import "github.com/cartan/cartan/internal/formula/diff"

// Tangents returns the changes of a path's outputs, given those of its inputs, for a derivative that no user wrote.
func Tangents(g *Context, path *diff.Path, v []*node) []*node {
	before := g.differentiating
	g.differentiating = true
	defer func() { g.differentiating = before }()
	return path.Forward(v...)
}
