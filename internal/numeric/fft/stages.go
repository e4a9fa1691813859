package fft

// maxRadix is the largest prime that gets a stage of its own. Beyond it Bluestein's method is quicker.
const maxRadix = 31

// factor splits n into radices, and reports whether they are all small.
func factor(n int) (radices []int, ok bool) {
	for n > 1 && n%4 == 0 {
		radices, n = append(radices, 4), n/4
	}
	for r := 2; r <= maxRadix; r++ {
		for n > 1 && n%r == 0 {
			radices, n = append(radices, r), n/r
		}
	}
	return radices, n <= 1
}

// A stage is one pass of Stockham's method, which needs no reordering at the end. With r the radix,
//
//	dst[(p·r + k)·stride + q] = ω^(pk) Σ_j src[(p + j·groups)·stride + q] exp(−2πi jk/r),  ω = exp(−2πi/(r·groups)).
type stage struct {
	radix, groups, stride int
	twiddles              []complex128 // ω^(pk) for each p, and k from 1
	roots                 []complex128 // of order radix
}

func newStages(n int, radices []int) []stage {
	stages, stride := make([]stage, len(radices)), 1
	for i, r := range radices {
		s := stage{radix: r, groups: n / stride / r, stride: stride}
		s.twiddles = make([]complex128, 0, s.groups*(r-1))
		for p := range s.groups {
			for k := 1; k < r; k++ {
				s.twiddles = append(s.twiddles, Root(p*k, r*s.groups))
			}
		}
		for k := range r {
			s.roots = append(s.roots, Root(k, r))
		}
		stages[i], stride = s, stride*r
	}
	return stages
}

func (s *stage) apply(dst, src []complex128) {
	switch s.radix {
	case 2:
		s.radix2(dst, src)
	case 3:
		s.radix3(dst, src)
	case 4:
		s.radix4(dst, src)
	case 5:
		s.radix5(dst, src)
	default:
		s.oddRadix(dst, src)
	}
}

// timesMinusI returns −i·z.
func timesMinusI(z complex128) complex128 { return complex(imag(z), -real(z)) }

func (s *stage) radix2(dst, src []complex128) {
	n, half := s.stride, len(src)/2
	for p, w := range s.twiddles {
		for i, o := p*n, 2*p*n; i < (p+1)*n; i, o = i+1, o+1 {
			a, b := src[i], src[i+half]
			dst[o], dst[o+n] = a+b, (a-b)*w
		}
	}
}

func (s *stage) radix3(dst, src []complex128) {
	n, third, sin := s.stride, len(src)/3, -imag(s.roots[1])
	for p := range s.groups {
		w := (*[2]complex128)(s.twiddles[2*p:])
		for i, o := p*n, 3*p*n; i < (p+1)*n; i, o = i+1, o+1 {
			a, b, c := src[i], src[i+third], src[i+2*third]
			even, odd := a-scale(0.5, b+c), timesMinusI(scale(sin, b-c))
			dst[o], dst[o+n], dst[o+2*n] = a+(b+c), (even+odd)*w[0], (even-odd)*w[1]
		}
	}
}

func (s *stage) radix4(dst, src []complex128) {
	n, quarter := s.stride, len(src)/4
	x0 := src[:quarter]
	x1, x2, x3 := src[quarter:][:len(x0)], src[2*quarter:][:len(x0)], src[3*quarter:][:len(x0)]
	w, o, left := s.twiddles, 0, n
	for i, a := range x0 {
		b, c, d := x1[i], x2[i], x3[i]
		even, odd := a-c, timesMinusI(b-d)
		a, b = a+c, b+d
		dst[o+3*n] = (even - odd) * w[2]
		dst[o+2*n] = (a - b) * w[1]
		dst[o+n] = (even + odd) * w[0]
		dst[o] = a + b
		o++
		if left--; left == 0 {
			w, o, left = w[3:], o+3*n, n
		}
	}
}

func (s *stage) radix5(dst, src []complex128) {
	n, fifth := s.stride, len(src)/5
	cos1, sin1, cos2, sin2 := real(s.roots[1]), -imag(s.roots[1]), real(s.roots[2]), -imag(s.roots[2])
	for p := range s.groups {
		w := (*[4]complex128)(s.twiddles[4*p:])
		for i, o := p*n, 5*p*n; i < (p+1)*n; i, o = i+1, o+1 {
			a, b, c, d, e := src[i], src[i+fifth], src[i+2*fifth], src[i+3*fifth], src[i+4*fifth]
			b, e, c, d = b+e, timesMinusI(b-e), c+d, timesMinusI(c-d)
			even1, odd1 := a+scale(cos1, b)+scale(cos2, c), scale(sin1, e)+scale(sin2, d)
			even2, odd2 := a+scale(cos2, b)+scale(cos1, c), scale(sin2, e)-scale(sin1, d)
			dst[o] = a + b + c
			dst[o+n], dst[o+4*n] = (even1+odd1)*w[0], (even1-odd1)*w[3]
			dst[o+2*n], dst[o+3*n] = (even2+odd2)*w[1], (even2-odd2)*w[2]
		}
	}
}

// oddRadix pairs input j with r − j, and output k with r − k, which makes all factors real.
func (s *stage) oddRadix(dst, src []complex128) {
	r, n, part := s.radix, s.stride, len(src)/s.radix
	var sums, differences [maxRadix/2 + 1]complex128
	for p := range s.groups {
		w := s.twiddles[(r-1)*p:]
		for i, o := p*n, r*p*n; i < (p+1)*n; i, o = i+1, o+1 {
			dst[o] = src[i]
			for j := 1; 2*j < r; j++ {
				a, b := src[i+j*part], src[i+(r-j)*part]
				sums[j], differences[j] = a+b, timesMinusI(a-b)
				dst[o] += a + b
			}
			for k := 1; 2*k < r; k++ {
				even, odd := src[i], 0i
				for j, jk := 1, k; 2*j < r; j, jk = j+1, jk+k {
					if jk >= r {
						jk -= r
					}
					even += scale(real(s.roots[jk]), sums[j])
					odd -= scale(imag(s.roots[jk]), differences[j])
				}
				dst[o+k*n], dst[o+(r-k)*n] = (even+odd)*w[k-1], (even-odd)*w[r-k-1]
			}
		}
	}
}
