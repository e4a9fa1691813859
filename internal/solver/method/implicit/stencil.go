package implicit

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// These keep a stencil's memory and cost in proportion to the state.
const (
	mostFields  = 32  // values at one site
	mostOffsets = 33  // sites that one site reads
	mostEntries = 128 // in a row of the matrix
)

// mostDoubt bounds a stencil's doubt: the Krylov solve must make up for it.
const mostDoubt = 1e4

// A stencil is a preconditioner for a Jacobian in which each site reads only a
// few others, at the same flat offsets everywhere. It learns the offsets and the
// entries from a few products by J, so it needs no help from the rate.
type stencil struct {
	multiply  func(dst, v []float64)
	cancelled func() bool
	// Field c at site i is the unknown fields[c] + i. Unknowns outside the fields
	// count as not stiff.
	fields []int
	shift  float64
	matrix banded
	// doubt is about how much stiffer than in J the matrix may make a mode, and so
	// by how much a preconditioned residual may understate an error.
	doubt float64

	v, jv, packed []float64
	owner         []int // the offset, by its remainder modulo the colours
}

func newStencil(s *system, multiply func(dst, v []float64)) *stencil {
	sites := 0
	for _, f := range s.factors {
		sites = max(sites, f.run())
	}
	var fields []int
	for _, f := range s.factors {
		for at := 0; f.run() == sites && at < f.Count*f.Space.ChartSize(); at += sites {
			fields = append(fields, f.at+at)
		}
	}
	if len(fields)*s.blocks > mostFields || 2*len(fields)*sites < s.n {
		sites, fields = s.n, []int{0}
	}
	p := &stencil{multiply: multiply, cancelled: s.cancelled, v: make([]float64, s.size), jv: make([]float64, s.size)}
	for block := range s.blocks {
		for _, at := range fields {
			p.fields = append(p.fields, block*s.n+at)
		}
	}
	p.packed = make([]float64, sites*len(p.fields))
	p.matrix = newBanded(sites, len(p.fields))
	return p
}

// factor prepares solve for shift − J, and reports whether J is a stencil.
func (p *stencil) factor(shift float64) (fits bool, err error) {
	p.shift = shift
	if len(p.fields) > mostFields || !p.findOffsets() {
		return false, nil
	}
	if err := p.fill(); err != nil {
		return false, err
	}
	return p.agrees() && p.matrix.factor(shift), nil
}

// scatter is a sequence in [0, 1) that never repeats and has no smooth part.
func scatter(i int) float64 {
	x := uint64(i+1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>31) * 0xbf58476d1ce4e5b9
	return float64(x>>11) * 0x1p-53
}

// findOffsets disturbs a few sites in turn, and keeps as many of the strongest
// answers as there is room for. What it leaves out sets the doubt.
func (p *stencil) findOffsets() bool {
	m, shift := &p.matrix, math.Abs(p.shift)
	m.offsets, p.doubt = append(m.offsets[:0], -1, 0, 1), 1
	for _, where := range [...]float64{0.2137, 0.5309, 0.7853} {
		source := int(where * float64(m.sites))
		clear(p.v)
		for c, at := range p.fields {
			p.v[at+source] = 0.5 + scatter(c)/2
		}
		if p.multiply(p.jv, p.v); !linalg.Finite(p.jv) {
			return false
		}
		answers := p.packed[:m.sites]
		clear(answers)
		for _, at := range p.fields {
			for i, x := range p.jv[at : at+m.sites] {
				answers[i] = max(answers[i], math.Abs(x))
			}
		}
		for weak := shift / 10; !p.admit(answers, source, weak); {
			weak *= 4
		}
	}
	slices.Sort(m.offsets)
	return p.doubt <= mostDoubt
}

// admit adds the offsets of all answers that are more than weak, if there is room.
func (p *stencil) admit(answers []float64, source int, weak float64) bool {
	offsets := p.matrix.offsets
	var ignored float64
	for i, answer := range answers {
		switch {
		case answer == 0, slices.Contains(offsets, source-i):
		case answer <= weak:
			ignored += answer
		case len(offsets) >= mostOffsets || (len(offsets)+2)*p.matrix.width > mostEntries:
			return false
		default:
			offsets = append(offsets, source-i, i-source)
		}
	}
	p.matrix.offsets, p.doubt = offsets, max(p.doubt, ignored/math.Abs(p.shift))
	return true
}

// colour fills owner for the fewest colours, i modulo their number, that give no
// two neighbours of a site the same one. A remainder that no offset has goes to
// the diagonal, so that rows keep their sums where a periodic grid wraps around.
func (p *stencil) colour() {
	m := &p.matrix
	for colours, clash := len(m.offsets), true; clash; colours++ {
		p.owner, clash = slices.Grow(p.owner[:0], colours)[:colours], false
		for r := range p.owner {
			p.owner[r] = m.diagonal()
		}
		for k, offset := range m.offsets {
			r := (offset%colours + colours) % colours
			clash = clash || offset != 0 && (r == 0 || p.owner[r] != m.diagonal())
			p.owner[r] = k
		}
	}
}

// fill reads the entries of J from one product for each colour and field.
func (p *stencil) fill() error {
	m := &p.matrix
	m.reset()
	p.colour()
	colours := len(p.owner)
	for colour := range colours {
		for column, source := range p.fields {
			if p.cancelled() {
				return ErrCancelled
			}
			clear(p.v)
			for i := colour; i < m.sites; i += colours {
				p.v[source+i] = 1
			}
			p.multiply(p.jv, p.v)
			for i, r := 0, colour; i < m.sites; i++ {
				k := p.owner[r]
				if !m.within(i, k) {
					k = m.diagonal()
				}
				block := m.block(i, k)
				for row, at := range p.fields {
					block[row*m.width+column] += p.jv[at+i]
				}
				if r--; r < 0 {
					r += colours
				}
			}
		}
	}
	return nil
}

// agrees compares the matrix with J on a vector that played no part in filling it.
func (p *stencil) agrees() bool {
	m := &p.matrix
	clear(p.v)
	for _, at := range p.fields {
		for i := range m.sites {
			p.v[at+i] = scatter(at+i) - 0.5
		}
	}
	p.multiply(p.jv, p.v)
	p.pack(p.packed, p.v)
	allowed := math.Abs(p.shift) * length(p.packed)
	misfit := p.v[:len(p.packed)]
	p.pack(misfit, p.jv)
	allowed += 0.3 * length(misfit)
	for i := range m.sites {
		m.subtract(misfit[i*m.width:][:m.width], i, 0, len(m.offsets), p.packed)
	}
	return length(misfit) <= allowed
}

// pack copies the fields of v into dst site by site.
func (p *stencil) pack(dst, v []float64) {
	for c, at := range p.fields {
		for i, x := range v[at : at+p.matrix.sites] {
			dst[i*len(p.fields)+c] = x
		}
	}
}

// solve replaces v by about (shift − J)⁻¹v.
func (p *stencil) solve(v []float64) {
	if len(p.fields) == 1 && len(v) == len(p.packed) {
		p.matrix.solve(v)
		return
	}
	p.pack(p.packed, v)
	p.matrix.solve(p.packed)
	if len(v) > len(p.packed) {
		linalg.Scale(v, 1/p.shift, v)
	}
	for c, at := range p.fields {
		for i := range p.matrix.sites {
			v[at+i] = p.packed[i*len(p.fields)+c]
		}
	}
}
