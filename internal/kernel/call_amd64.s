#include "textflag.h"

// func call(entry uintptr, f *Frame, lo, hi int) (reached int)
TEXT ·call(SB), NOSPLIT, $0-40
	MOVQ entry+0(FP), AX
	MOVQ f+8(FP), DI
	MOVQ lo+16(FP), CX
	MOVQ hi+24(FP), DX
	CALL AX
	MOVQ CX, reached+32(FP)
	RET
