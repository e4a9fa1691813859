#include "textflag.h"

// The routine itself sets the result and returns to the caller.

// func call(entry uintptr, f *Frame, lo, hi int) (reached int)
TEXT ·call(SB), NOSPLIT|NOFRAME, $0-40
	MOVQ entry+0(FP), AX
	MOVQ f+8(FP), DI
	MOVQ lo+16(FP), CX
	MOVQ hi+24(FP), DX
	JMP  AX
