#include "textflag.h"

// SI and DI point at the tile; R8 and R9 are their strides in bytes, and R10 and R11 three times those.
// CX counts the columns that are left.
#define STRIDES \
	SHLQ $3, R8          \
	SHLQ $3, R9          \
	LEAQ (R8)(R8*2), R10 \
	LEAQ (R9)(R9*2), R11

// NEXT moves on by a tile of n columns, or by fewer to end on the last column.
#define NEXT(n) \
	SUBQ    $n, CX         \
	JLE     done           \
	MOVQ    $n, AX         \
	CMPQ    CX, AX         \
	CMOVQLT CX, AX         \
	LEAQ    (SI)(AX*8), SI \
	IMULQ   R9, AX         \
	ADDQ    AX, DI         \
	JMP     tile

// func transposeBand4(dst *float64, dstStride int, src *float64, srcStride, columns int)
TEXT ·transposeBand4(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ dstStride+8(FP), R9
	MOVQ src+16(FP), SI
	MOVQ srcStride+24(FP), R8
	MOVQ columns+32(FP), CX
	STRIDES

tile:
	VMOVUPD    (SI), Y0
	VMOVUPD    (SI)(R8*1), Y1
	VMOVUPD    (SI)(R8*2), Y2
	VMOVUPD    (SI)(R10*1), Y3
	VUNPCKLPD  Y1, Y0, Y4
	VUNPCKHPD  Y1, Y0, Y5
	VUNPCKLPD  Y3, Y2, Y6
	VUNPCKHPD  Y3, Y2, Y7
	VPERM2F128 $0x20, Y6, Y4, Y0
	VPERM2F128 $0x20, Y7, Y5, Y1
	VPERM2F128 $0x31, Y6, Y4, Y2
	VPERM2F128 $0x31, Y7, Y5, Y3
	VMOVUPD    Y0, (DI)
	VMOVUPD    Y1, (DI)(R9*1)
	VMOVUPD    Y2, (DI)(R9*2)
	VMOVUPD    Y3, (DI)(R11*1)
	NEXT(4)

done:
	VZEROUPPER
	RET

// PAIRS interleaves two rows into their even and their odd columns.
#define PAIRS(row0, row1, even, odd) \
	VMOVUPD   row0, Z16      \
	VMOVUPD   row1, Z17      \
	VUNPCKLPD Z17, Z16, even \
	VUNPCKHPD Z17, Z16, odd

// QUARTERS deals the 128-bit quarters of a and b into the even and the odd ones.
#define QUARTERS(a, b, even, odd) \
	VSHUFF64X2 $0x88, b, a, even \
	VSHUFF64X2 $0xdd, b, a, odd

// func transposeBand8(dst *float64, dstStride int, src *float64, srcStride, columns int)
TEXT ·transposeBand8(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ dstStride+8(FP), R9
	MOVQ src+16(FP), SI
	MOVQ srcStride+24(FP), R8
	MOVQ columns+32(FP), CX
	STRIDES

tile:
	LEAQ (SI)(R8*4), BX
	LEAQ (DI)(R9*4), DX
	PAIRS((SI), (SI)(R8*1), Z0, Z1)
	PAIRS((SI)(R8*2), (SI)(R10*1), Z2, Z3)
	PAIRS((BX), (BX)(R8*1), Z4, Z5)
	PAIRS((BX)(R8*2), (BX)(R10*1), Z6, Z7)
	QUARTERS(Z0, Z2, Z18, Z20)
	QUARTERS(Z1, Z3, Z19, Z21)
	QUARTERS(Z4, Z6, Z22, Z24)
	QUARTERS(Z5, Z7, Z23, Z25)
	QUARTERS(Z18, Z22, Z0, Z4)
	QUARTERS(Z19, Z23, Z1, Z5)
	QUARTERS(Z20, Z24, Z2, Z6)
	QUARTERS(Z21, Z25, Z3, Z7)
	VMOVUPD Z0, (DI)
	VMOVUPD Z1, (DI)(R9*1)
	VMOVUPD Z2, (DI)(R9*2)
	VMOVUPD Z3, (DI)(R11*1)
	VMOVUPD Z4, (DX)
	VMOVUPD Z5, (DX)(R9*1)
	VMOVUPD Z6, (DX)(R9*2)
	VMOVUPD Z7, (DX)(R11*1)
	NEXT(8)

done:
	VZEROUPPER
	RET
