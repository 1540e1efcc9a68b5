//go:build !purego

#include "textflag.h"

// SPREAD fills a vector with one byte.
#define SPREAD(c, x, y) \
	MOVL c, AX; \
	VMOVD AX, x; \
	VPBROADCASTB x, y

// STORE writes the top bits of the bytes of Y2 and Y3 as one mask.
#define STORE(offset) \
	VPMOVMSKB Y2, AX; \
	VPMOVMSKB Y3, BX; \
	SHLQ $32, BX; \
	ORQ BX, AX; \
	MOVQ AX, offset(DI)

// MATCH compares the block in Y0 and Y1 with a vector.
#define MATCH(y) \
	VPCMPEQB y, Y0, Y2; \
	VPCMPEQB y, Y1, Y3

// func classifyAVX2(all []masks, data []byte, delimiter byte)
TEXT ·classifyAVX2(SB), NOSPLIT, $0-49
	MOVQ    all_base+0(FP), DI
	MOVQ    all_len+8(FP), CX
	MOVQ    data_base+24(FP), SI
	MOVBLZX delimiter+48(FP), DX
	SPREAD(DX, X8, Y8)
	SPREAD($0x0a, X9, Y9)   // \n
	SPREAD($0x22, X10, Y10) // quote
	SPREAD($0x0d, X11, Y11) // \r
	SPREAD($0x20, X12, Y12) // space
	SPREAD($0x09, X13, Y13) // tab
	TESTQ   CX, CX
	JZ      done

block:
	VMOVDQU  (SI), Y0
	VMOVDQU  32(SI), Y1
	MATCH(Y8)
	STORE(0)
	MATCH(Y9)
	STORE(8)
	MATCH(Y10)
	STORE(16)
	MATCH(Y11)
	STORE(24)
	MATCH(Y12)
	VPCMPEQB Y13, Y0, Y0
	VPCMPEQB Y13, Y1, Y1
	VPOR     Y0, Y2, Y2
	VPOR     Y1, Y3, Y3
	STORE(32)
	ADDQ     $64, SI
	ADDQ     $40, DI
	DECQ     CX
	JNZ      block

done:
	VZEROUPPER
	RET

// TAKE writes the position of the lowest set bit of AX, and clears that bit.
#define TAKE(offset) \
	TZCNTQ AX, BX; \
	BLSRQ AX, AX; \
	ADDL DX, BX; \
	MOVL BX, offset(R8)

// func positionsBMI(dst []uint32, words []uint64)
// It writes twelve positions at a time, whether or not the word has that many, which spares
// the processor a branch that it could not predict. The next word's positions overwrite the surplus.
TEXT ·positionsBMI(SB), NOSPLIT, $0-48
	MOVQ  dst_base+0(FP), DI
	MOVQ  words_base+24(FP), SI
	MOVQ  words_len+32(FP), CX
	XORL  DX, DX
	TESTQ CX, CX
	JZ    done

word:
	MOVQ    (SI), AX
	MOVQ    DI, R8
	POPCNTQ AX, R9
	LEAQ    (DI)(R9*4), DI

twelve:
	TAKE(0)
	TAKE(4)
	TAKE(8)
	TAKE(12)
	TAKE(16)
	TAKE(20)
	TAKE(24)
	TAKE(28)
	TAKE(32)
	TAKE(36)
	TAKE(40)
	TAKE(44)
	ADDQ  $48, R8
	TESTQ AX, AX
	JNZ   twelve
	ADDQ  $8, SI
	ADDL  $64, DX
	DECQ  CX
	JNZ   word

done:
	RET
