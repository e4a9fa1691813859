package result

import (
	"math/cmplx"
	"slices"

	"github.com/cartan/cartan/internal/geometry/catalog"
)

// HasBasis reports whether a point of the variable has a phase or a basis that
// is no part of it, and that depends on the steps that led there.
func (v Variable) HasBasis() bool {
	return catalog.Named(v.Space).Quotient && (v.Complex || v.columns() > 1)
}

func (v Variable) columns() int {
	if len(v.Shape) == 2 {
		return v.Shape[1]
	}
	return 1
}

// Aligned returns y in the phase or basis of the reference R, to first order in
// their distance: R + (I − RRᴴ)y. Without a basis it returns y itself.
func (v Variable) Aligned(y, reference []float64) []float64 {
	if !v.HasBasis() {
		return y
	}
	sites, entries, p := v.Sites(), product(v.Shape), v.columns()
	parts, aligned, overlap := v.SiteFloats()/entries, slices.Clone(y), make([]complex128, p*p)
	for site := range sites {
		place := func(entry int) int { return entry*parts*sites + site }
		read := func(x []float64, entry int) complex128 {
			if v.Complex {
				return complex(x[place(entry)], x[place(entry)+sites])
			}
			return complex(x[place(entry)], 0)
		}
		clear(overlap)
		for entry := range entries {
			for k := range p {
				overlap[k*p+entry%p] += cmplx.Conj(read(reference, entry/p*p+k)) * read(y, entry)
			}
		}
		for entry := range entries {
			z := read(y, entry)
			for k := range p {
				z -= read(reference, entry/p*p+k) * overlap[k*p+entry%p]
			}
			z += read(reference, entry)
			if aligned[place(entry)] = real(z); v.Complex {
				aligned[place(entry)+sites] = imag(z)
			}
		}
	}
	return aligned
}
