//go:build !purego

#include "textflag.h"

// CONSTANT defines a vector with one value in each of its four lanes.
#define CONSTANT(name, value) \
	DATA name<>+0(SB)/8, $value; \
	DATA name<>+8(SB)/8, $value; \
	DATA name<>+16(SB)/8, $value; \
	DATA name<>+24(SB)/8, $value; \
	GLOBL name<>(SB), RODATA|NOPTR, $32

CONSTANT(one, 1)
CONSTANT(eight, 8)
CONSTANT(lowByte, 0xff)
CONSTANT(lowHalf, 0xffffffff)
CONSTANT(zeroThenDigit, 0x10ff)
CONSTANT(tenThousand, 10000)
CONSTANT(ones, 0x0101010101010101)
CONSTANT(nines, 0x0909090909090909)
CONSTANT(zeros, 0x3030303030303030)
CONSTANT(points, 0x1e1e1e1e1e1e1e1e)
CONSTANT(tens, 0x010a010a010a010a)
CONSTANT(hundreds, 0x0001006400010064)
CONSTANT(unread, 0x8000000000000000)

// START loads the start of a cell into AX, held back so that eight bytes can be read there.
#define START(offset) \
	MOVL    offset(BX), AX; \
	CMPQ    AX, R8; \
	CMOVQHI R8, AX

// func unitsAVX2(dst []int64, data []byte, spans []table.Span, u *units)
//
// Each 64-bit lane holds one cell. Y3 collects, for each lane, bits that are set only if the cell is unread.
TEXT ·unitsAVX2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ data_base+24(FP), SI
	MOVQ data_len+32(FP), R8
	MOVQ spans_base+48(FP), BX
	MOVQ spans_len+56(FP), CX
	MOVQ u+72(FP), DX
	SUBQ $8, R8                  // the last start that is safe to read

	VPXOR        Y8, Y8, Y8
	VMOVDQU      (DX), Y9        // factors
	VPBROADCASTQ 32(DX), Y10     // origin
	VPBROADCASTQ 40(DX), Y11
	VPSUBQ       one<>(SB), Y11, Y11 // the highest distance
	VPBROADCASTQ 48(DX), Y12     // padded
	VMOVQ        R8, X13
	VPBROADCASTQ X13, Y13
	VMOVDQU      eight<>(SB), Y14
	JMP          more

next:
	// Y0 is the cells' bytes, with each digit turned into its number.
	START(0)
	VMOVQ       (SI)(AX*1), X0
	START(8)
	VPINSRQ     $1, (SI)(AX*1), X0, X0
	START(16)
	VMOVQ       (SI)(AX*1), X1
	START(24)
	VPINSRQ     $1, (SI)(AX*1), X1, X1
	VINSERTI128 $1, X1, Y0, Y0
	VPXOR       zeros<>(SB), Y0, Y0

	// Y2 is the lengths. A cell must have one to eight bytes, and must not have been held back.
	VMOVDQU  (BX), Y1
	VPSRLQ   $32, Y1, Y2
	VPAND    lowHalf<>(SB), Y1, Y1
	VPSUBQ   Y1, Y2, Y2
	VPCMPGTQ Y13, Y1, Y3
	VPSUBQ   one<>(SB), Y2, Y1
	VPSRLQ   $3, Y1, Y1
	VPOR     Y1, Y3, Y3

	// It must not start with a point, or with a zero that another digit follows.
	VPCMPEQB points<>(SB), Y0, Y1
	VPAND    lowByte<>(SB), Y1, Y1
	VPOR     Y1, Y3, Y3
	VPAND    zeroThenDigit<>(SB), Y0, Y1
	VPCMPEQQ Y8, Y1, Y1
	VPCMPGTQ one<>(SB), Y2, Y4
	VPAND    Y4, Y1, Y1
	VPOR     Y1, Y3, Y3

	// Move the cell to the top of its lane, which drops the bytes after it.
	VPSUBQ  Y2, Y14, Y2
	VPSLLQ  $3, Y2, Y2
	VPSLLVQ Y2, Y0, Y0

	// Y1 is the byte of the point, which must not be the last. Y4 is the bytes before the first point, Y5 is
	// set if there is none, and Y2 is the bytes up to and including it. A second point fails as a digit below.
	VPCMPEQB points<>(SB), Y0, Y1
	VPSRLQ   $56, Y1, Y2
	VPOR     Y2, Y3, Y3
	VPCMPEQQ Y8, Y1, Y5
	VPSUBQ   one<>(SB), Y1, Y4
	VPANDN   Y4, Y1, Y4
	VPANDN   Y4, Y5, Y4
	VPSLLQ   $8, Y4, Y2
	VPOR     lowByte<>(SB), Y2, Y2
	VPANDN   Y2, Y5, Y2

	// The digits before the point move up to close the gap. Every byte must then be a digit.
	VPAND    Y0, Y4, Y4
	VPSLLQ   $8, Y4, Y4
	VPANDN   Y0, Y2, Y0
	VPOR     Y4, Y0, Y0
	VPSUBUSB nines<>(SB), Y0, Y1
	VPOR     Y1, Y3, Y3

	// Y2 is the factor for the number of bytes after the point, which must not be 0.
	VPOR     Y5, Y2, Y2
	VPANDN   ones<>(SB), Y2, Y2
	VPSADBW  Y8, Y2, Y2
	VPERMD   Y9, Y2, Y2
	VPAND    lowHalf<>(SB), Y2, Y2
	VPCMPEQQ Y8, Y2, Y1
	VPOR     Y1, Y3, Y3

	// Y6 is what to add for a fraction that ends in 0.
	VPSRLQ   $56, Y0, Y6
	VPCMPEQQ Y8, Y6, Y6
	VPANDN   Y6, Y5, Y6
	VPAND    Y12, Y6, Y6

	// Join the digits in pairs, fours and eights, and find the distance, which must be within the range.
	VPMADDUBSW tens<>(SB), Y0, Y0
	VPMADDWD   hundreds<>(SB), Y0, Y0
	VPSRLQ     $32, Y0, Y1
	VPMULUDQ   tenThousand<>(SB), Y0, Y0
	VPADDQ     Y1, Y0, Y0
	VPMULUDQ   Y2, Y0, Y0
	VPSUBQ     Y10, Y0, Y0
	VPCMPGTQ   Y0, Y8, Y1
	VPOR       Y1, Y3, Y3
	VPCMPGTQ   Y11, Y0, Y1
	VPOR       Y1, Y3, Y3

	VPADDQ    Y6, Y0, Y0
	VPCMPEQQ  Y8, Y3, Y3
	VMOVDQU   unread<>(SB), Y1
	VPBLENDVB Y3, Y0, Y1, Y0
	VMOVDQU   Y0, (DI)

	ADDQ $32, BX
	ADDQ $32, DI
	SUBQ $4, CX

more:
	CMPQ CX, $4
	JGE  next
	VZEROUPPER
	RET
