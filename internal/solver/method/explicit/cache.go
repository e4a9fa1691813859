package explicit

import (
	"sync"
	"sync/atomic"

	"github.com/cartan/cartan/internal/kernel"
)

// A kernelSet holds numbered kernels that are compiled when first needed.
type kernelSet []atomic.Pointer[kernel.Program]

// A kernelKey is all that the kernels of a set depend on.
type kernelKey struct {
	kind, plan string
	layout     layout
	level      kernel.Level
}

// kernelCache keeps kernels between runs, since compiling them takes longer than
// solving a small problem.
var kernelCache struct {
	sync.Mutex
	sets map[kernelKey]kernelSet
}

// maxKernelSets bounds the memory of a program that solves ever new problems.
const maxKernelSets = 256

// cachedKernels returns a set of n kernels, which all callers with the same key share.
func cachedKernels(kind, plan string, l layout, n int) kernelSet {
	key := kernelKey{kind, plan, l, kernel.Active()}
	kernelCache.Lock()
	defer kernelCache.Unlock()
	s, ok := kernelCache.sets[key]
	if !ok {
		if kernelCache.sets == nil || len(kernelCache.sets) >= maxKernelSets {
			kernelCache.sets = map[kernelKey]kernelSet{}
		}
		s = make(kernelSet, n)
		kernelCache.sets[key] = s
	}
	return s
}

// get returns kernel i, which the first caller compiles.
func (s kernelSet) get(i int, trace func(g *kernel.Graph) []kernel.Output) *kernel.Program {
	program := s[i].Load()
	if program == nil {
		program = kernel.Trace(trace)
		s[i].Store(program)
	}
	return program
}
