package step

import (
	"sync"
	"sync/atomic"

	"github.com/cartan/cartan/internal/kernel"
)

// A shelf holds numbered kernels that are compiled when first needed.
type shelf []atomic.Pointer[kernel.Program]

// A shelfKey is all that the kernels of a shelf depend on.
type shelfKey struct {
	kind, plan string
	layout     layout
	level      kernel.Level
}

// shelves keeps kernels between runs, since compiling them takes longer than
// solving a small problem.
var shelves struct {
	sync.Mutex
	byKey map[shelfKey]shelf
}

// maxShelves bounds the memory of a program that solves ever new problems.
const maxShelves = 256

func shelfFor(kind, plan string, l layout, size int) shelf {
	key := shelfKey{kind, plan, l, kernel.Active()}
	shelves.Lock()
	defer shelves.Unlock()
	s, ok := shelves.byKey[key]
	if !ok {
		if shelves.byKey == nil || len(shelves.byKey) >= maxShelves {
			shelves.byKey = map[shelfKey]shelf{}
		}
		s = make(shelf, size)
		shelves.byKey[key] = s
	}
	return s
}

// get returns kernel i, which the first caller compiles.
func (s shelf) get(i int, trace func(g *kernel.Graph) []kernel.Output) *kernel.Program {
	program := s[i].Load()
	if program == nil {
		program = kernel.Trace(trace)
		s[i].Store(program)
	}
	return program
}
