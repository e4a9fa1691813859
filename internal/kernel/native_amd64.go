package kernel

import (
	"runtime"
	"sync/atomic"

	"golang.org/x/sys/cpu"

	"github.com/cartan/cartan/internal/kernel/execmem"
)

func bestLevel() Level {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return Go
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL:
		return AVX512
	}
	return AVX2
}

// A shape is the kind of range that a routine serves.
type shape uint8

const (
	single shape = iota // one lane; it checks its own bounds and folds in place
	bulk                // a multiple of bulkLanes
	masked              // any number of lanes, more slowly
)

// bulkLanes is a multiple of foldWidth, and of the lanes of any iteration.
const bulkLanes = 16

// native holds the routines that a program has needed so far.
type native struct {
	routines [AVX512 + 1][masked + 1]atomic.Pointer[routine]
	refused  atomic.Bool
}

// A routine is a program in machine code.
type routine struct {
	entry   uintptr
	scratch int // floats
	code    execmem.Code
}

// mapCode is a variable so that tests can refuse.
var mapCode = execmem.Map

//go:noescape
func call(entry uintptr, f *Frame, lo, hi int) (reached int)

// run returns the first lane that it has not done, which is at least hi unless
// a lane needs Go's help.
func (r *routine) run(f *Frame, lo, hi int) (reached int) {
	reached = call(r.entry, f, lo, hi)
	runtime.KeepAlive(r)
	return reached
}

func (p *Program) singleLane() *routine { return p.routines[active.Load()][single].Load() }

// prepare returns a routine that f is ready for, or nil if Go must do the work.
func (p *Program) prepare(f *Frame, level Level, s shape) *routine {
	r := p.routines[level][s].Load()
	if r == nil {
		if level == Go || p.refused.Load() {
			return nil
		}
		text, entry, scratch := generate(p, level, s)
		code, err := mapCode(text)
		if err != nil {
			p.refused.Store(true)
			return nil
		}
		r = &routine{code.Address + uintptr(entry), scratch, code}
		p.routines[level][s].Store(r)
	}
	reserve(&f.scratch, r.scratch)
	return r
}

func (p *Program) runNativeLane(f *Frame, lane int) bool {
	r := p.prepare(f, Active(), single)
	return r != nil && r.run(f, lane, lane+1) > lane
}

func (p *Program) runNative(f *Frame, lo, hi int) bool {
	level := Active()
	if level == Go {
		return false
	}
	// The collector cannot stop generated code, so each call does bounded work.
	const operationsPerCall = 1 << 20
	chunk := (operationsPerCall/(len(p.code)+16) + bulkLanes) &^ (bulkLanes - 1)
	for at := lo; at < hi; {
		s, end := bulk, at+min(chunk, (hi-at)&^(bulkLanes-1))
		if end == at {
			s, end = masked, hi
		}
		if r := p.prepare(f, level, s); r != nil {
			if at = r.run(f, at, end); at >= end {
				continue
			}
			end = min(end, at+bulkLanes-(at-lo)%bulkLanes)
		}
		p.interpret(f, at, end, at-lo)
		at = end
	}
	return true
}
