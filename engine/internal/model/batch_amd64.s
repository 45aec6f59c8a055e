//go:build !purego

#include "textflag.h"

// A nibble with its bits reversed, in the high and in the low half of a byte.
DATA reversedHigh<>+0(SB)/8, $0xE060A020C0408000
DATA reversedHigh<>+8(SB)/8, $0xF070B030D0509010
GLOBL reversedHigh<>(SB), RODATA|NOPTR, $16
DATA reversedLow<>+0(SB)/8, $0x0E060A020C040800
DATA reversedLow<>+8(SB)/8, $0x0F070B030D050901
GLOBL reversedLow<>(SB), RODATA|NOPTR, $16

// SPREAD copies the low word of a register or constant to all 16 words of y.
#define SPREAD(from, x, y) \
	MOVL         from, AX \
	VMOVD        AX, x    \
	VPBROADCASTW x, y

// ROUND reverses the bits of each byte of x, then sets x = 17·x + id.
#define ROUND(x, t) \
	VPSRLW  $4, x, t  \
	VPAND   Y13, x, x \
	VPAND   Y13, t, t \
	VPSHUFB x, Y15, x \
	VPSHUFB t, Y14, t \
	VPOR    t, x, x   \
	VPSLLW  $4, x, t  \
	VPADDW  Y12, x, x \
	VPADDW  t, x, x

// CHANNEL turns the pseudo-random x into x mod 37, and gives the index of its spare channel.
// For 16 bits, x/37 is x·56680/2²¹.
#define CHANNEL(x, spare) \
	VPXOR    Y12, x, x        \
	VPMULHUW Y10, x, Y4       \
	VPMULHUW Y8, x, spare     \
	VPSRLW   $5, Y4, Y4       \
	VPMULLW  Y9, Y4, Y4       \
	VPSUBW   Y4, x, x

// PART looks up those bytes of index that are below 16 in a row of 16, and gives 0 for the others.
#define PART(row, index, to) \
	VBROADCASTI128 row, to       \
	VPADDUSB       Y7, index, Y5 \
	VPSHUFB        Y5, to, to

// LOOKUP looks up the bytes of index, which it changes, in a table of 48.
#define LOOKUP(table, index, to) \
	PART(0(table), index, to)  \
	VPSUBB Y6, index, index    \
	PART(16(table), index, Y4) \
	VPOR   Y4, to, to          \
	VPSUBB Y6, index, index    \
	PART(32(table), index, Y4) \
	VPOR   Y4, to, to

// func randomChannelsAVX2(out *uint8, steps *uint16, n int, unused, used *[48]uint8, counter, id, inUse uint32)
TEXT ·randomChannelsAVX2(SB), NOSPLIT, $0-52
	MOVQ out+0(FP), DI
	MOVQ steps+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ unused+24(FP), R8
	MOVQ used+32(FP), R9
	MOVL counter+40(FP), R10
	MOVL id+44(FP), R11
	MOVL inUse+48(FP), R12

	VBROADCASTI128 reversedHigh<>(SB), Y15
	VBROADCASTI128 reversedLow<>(SB), Y14
	SPREAD($0x0F0F, X13, Y13)
	SPREAD(R11, X12, Y12)
	SPREAD(R10, X11, Y11)
	SPREAD($56680, X10, Y10)
	SPREAD($37, X9, Y9)
	SPREAD(R12, X8, Y8)
	SPREAD($0x7070, X7, Y7)
	SPREAD($0x1010, X6, Y6)

batch:
	VPADDW (SI), Y11, Y0
	VPADDW 32(SI), Y11, Y1
	VPXOR  Y12, Y0, Y0
	VPXOR  Y12, Y1, Y1
	ROUND(Y0, Y2)
	ROUND(Y1, Y3)
	ROUND(Y0, Y2)
	ROUND(Y1, Y3)
	ROUND(Y0, Y2)
	ROUND(Y1, Y3)
	CHANNEL(Y0, Y2)
	CHANNEL(Y1, Y3)

	VPACKUSWB Y1, Y0, Y0
	CMPL      R12, $37
	JEQ       mapped
	VPACKUSWB Y3, Y2, Y2
	LOOKUP(R9, Y2, Y3)
	VMOVDQA   Y0, Y1
	LOOKUP(R8, Y1, Y2)
	VPBLENDVB Y2, Y3, Y0, Y0

mapped:
	VPERMQ  $0xD8, Y0, Y0 // packing has interleaved the halves
	VMOVDQU Y0, (DI)

	ADDQ $64, SI
	ADDQ $32, DI
	SUBQ $32, CX
	JG   batch
	VZEROUPPER
	RET

// func detectAVX2() bool
TEXT ·detectAVX2(SB), NOSPLIT, $0-1
	MOVB $0, ret+0(FP)
	XORL AX, AX
	CPUID
	CMPL AX, $7
	JB   done

	MOVL $1, AX
	CPUID
	ANDL $0x18000000, CX // OSXSAVE and AVX
	CMPL CX, $0x18000000
	JNE  done

	XORL CX, CX
	XGETBV
	ANDL $6, AX // the system saves the vector registers
	CMPL AX, $6
	JNE  done

	MOVL  $7, AX
	XORL  CX, CX
	CPUID
	BTL   $5, BX
	SETCS ret+0(FP)

done:
	RET

// EQUAL16 compares 16 bytes, and shifts their bits into AX from below.
#define EQUAL16(at) \
	MOVOU    at(SI), X0 \
	MOVOU    at(DI), X1 \
	PCMPEQB  X1, X0     \
	PMOVMSKB X0, BX     \
	SHLQ     $16, AX    \
	ORQ      BX, AX

// func Equal64(a, b *[64]uint8) uint64
TEXT ·Equal64(SB), NOSPLIT, $0-24
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	XORL AX, AX
	EQUAL16(48)
	EQUAL16(32)
	EQUAL16(16)
	EQUAL16(0)
	MOVQ AX, ret+16(FP)
	RET

DATA upTo8<>+0(SB)/8, $0x0003000200010000
DATA upTo8<>+8(SB)/8, $0x0007000600050004
GLOBL upTo8<>(SB), RODATA|NOPTR, $16

// EACH copies AX to all 8 words of x.
#define EACH(x) \
	MOVL       AX, x    \
	PSHUFLW    $0, x, x \
	PUNPCKLQDQ x, x

// func rampSSE2(out *uint16, n int, first, step uint16)
TEXT ·rampSSE2(SB), NOSPLIT, $0-20
	MOVQ    out+0(FP), DI
	MOVQ    n+8(FP), CX
	MOVWLZX first+16(FP), AX
	EACH(X0)
	MOVWLZX step+18(FP), AX
	EACH(X1)
	MOVOU   upTo8<>(SB), X2
	PMULLW  X1, X2
	PADDW   X2, X0
	PSLLW   $3, X1

batch:
	MOVOU X0, (DI)
	PADDW X1, X0
	MOVOU X0, 16(DI)
	PADDW X1, X0
	MOVOU X0, 32(DI)
	PADDW X1, X0
	MOVOU X0, 48(DI)
	PADDW X1, X0
	ADDQ  $64, DI
	SUBQ  $32, CX
	JG    batch
	RET
