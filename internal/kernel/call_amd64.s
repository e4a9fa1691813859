#include "textflag.h"

// The routine itself sets the result and returns to the caller.

// func call(entry uintptr, f *Frame, lo, hi int) (reached int)
TEXT ·call(SB), NOSPLIT|NOFRAME, $0-40
	MOVQ entry+0(FP), AX
	MOVQ f+8(FP), DI
	MOVQ lo+16(FP), CX
	MOVQ hi+24(FP), DX
	JMP  AX

// func callChecked(entry uintptr, args *[]float64, scratch *float64, lane int) (reached int)
TEXT ·callChecked(SB), NOSPLIT|NOFRAME, $0-40
	MOVQ entry+0(FP), AX
	MOVQ args+8(FP), DI
	MOVQ scratch+16(FP), SI
	MOVQ lane+24(FP), CX
	JMP  AX
