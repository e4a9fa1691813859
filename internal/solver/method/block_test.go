package method

import (
	"slices"
	"testing"
	"unsafe"
)

func TestALaneIsEveryWidthThFloat(t *testing.T) {
	b := NewBlock(3, 2)
	b.SetLane(b.Y, 1, []float64{4, 5})
	if got := b.Lane(make([]float64, 2), b.Y, 1); !slices.Equal(got, []float64{4, 5}) || !slices.Equal(b.Y, []float64{0, 4, 0, 0, 5, 0}) {
		t.Errorf("got %v from %v", got, b.Y)
	}
	b.Bystander[1] = true
	if b.Count(6, 0, 3); !slices.Equal(b.Evaluations, []int64{6, 0, 6}) {
		t.Errorf("a bystander's work was counted: %v", b.Evaluations)
	}
}

func TestAlignedFloatsStartACacheLine(t *testing.T) {
	for _, n := range []int{1, 9, 1000, 9001, hugeFloats + 1} {
		if x := Aligned(n); len(x) != n || uintptr(unsafe.Pointer(&x[0]))%64 != 0 {
			t.Errorf("%d floats start at %p", n, x)
		}
	}
}
