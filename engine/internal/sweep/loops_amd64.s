//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A pair has 8 bytes and an event 16.

#define INDEX ((1<<const_indexBits)-1)

// KEEP writes the pair of a and b at DI, and goes past it unless b is 0. It changes b.
#define KEEP(a, b) \
	MOVL a, pair_a(DI) \
	MOVL b, pair_b(DI) \
	SHRL $31, b        \
	LEAQ (DI)(b*8), DI

// func link(events []event, channels []uint8, heads []ref, rowStart *[256]uint32, scale uint64, first ref, start, interval int64)
TEXT ·link(SB), NOSPLIT, $0-112
	MOVQ events_base+0(FP), DI
	MOVQ channels_base+24(FP), SI
	MOVQ channels_len+32(FP), CX
	MOVQ heads_base+48(FP), R8
	MOVQ rowStart+72(FP), R9
	MOVQ scale+80(FP), R10
	MOVL first+88(FP), R11
	MOVQ start+96(FP), R12
	MOVQ interval+104(FP), R13
	ADDQ CX, SI
	NEGQ CX
	JZ   done
	PCALIGN $32

event:
	MOVQ    R12, AX
	MULQ    R10
	MOVBLZX (SI)(CX*1), AX
	ADDL    (R9)(AX*4), DX // the cell
	MOVL    (R8)(DX*4), BX
	MOVL    R11, (R8)(DX*4)
	MOVQ    R12, event_start(DI)
	MOVL    BX, event_next(DI)
	MOVL    DX, event_cell(DI)
	INCL    R11
	ADDQ    R13, R12
	ADDQ    $event__size, DI
	INCQ    CX
	JNZ     event

done:
	RET

// func pairNear(pairs []pair, events []event, first ref, following []ref) (n int)
TEXT ·pairNear(SB), NOSPLIT, $0-88
	MOVQ  pairs_base+0(FP), DI
	MOVQ  events_base+24(FP), SI
	MOVQ  events_len+32(FP), CX
	MOVL  first+48(FP), DX
	MOVQ  following_base+56(FP), R8
	TESTQ CX, CX
	JZ    done
	ADDL  DX, CX
	PCALIGN $32

event:
	MOVL       (const_ahead*event__size+event_cell)(SI), BX
	PREFETCHT0 (R8)(BX*4)

	MOVL event_next(SI), AX
	MOVL event_cell(SI), BX
	MOVL (R8)(BX*4), BX
	KEEP(DX, AX)
	KEEP(DX, BX)
	ADDQ $event__size, SI
	INCL DX
	CMPL DX, CX
	JNE  event

done:
	SUBQ pairs_base+0(FP), DI
	SHRQ $3, DI
	MOVQ DI, n+80(FP)
	RET

// func meetByTable(pairs []pair, events []event, masks []uint8, t *table, undecided *[mostPairs]meeting) (left, n int)
TEXT ·meetByTable(SB), NOSPLIT, $24-104
	MOVQ pairs_base+0(FP), SI
	MOVQ pairs_len+8(FP), AX
	MOVQ SI, DI
	LEAQ (SI)(AX*8), AX
	MOVQ AX, end-8(SP)
	MOVQ $0, n+96(FP)
	CMPQ SI, AX
	JEQ  done
	MOVQ events_base+24(FP), R8
	MOVQ masks_base+48(FP), R9
	MOVQ t+72(FP), AX
	MOVQ table_least(AX), BX
	MOVQ BX, least-16(SP)
	MOVQ table_shift(AX), CX
	MOVQ table_kinds(AX), BX
	MOVQ BX, kinds-24(SP)

	// The top bit of each ref stays above its kind, and this makes up for both.
	INCQ BX
	IMULQ $(const_refKinds*const_ranges*2), BX
	MOVQ table_entries(AX), R10
	SUBQ BX, R10
	PCALIGN $32

pair:
	MOVL       (const_ahead*pair__size+pair_b)(SI), DX
	SHLL       $(32-const_indexBits), DX
	SHRL       $(28-const_indexBits), DX
	PREFETCHT0 (R8)(DX*1)

	MOVL    pair_a(SI), R11
	MOVL    pair_b(SI), DX
	MOVL    R11, R12
	MOVL    DX, R13
	ANDL    $INDEX, R12
	ANDL    $INDEX, R13
	LEAQ    (R13)(R13*1), BX
	MOVQ    event_start(R8)(BX*8), AX
	MOVL    event_next(R8)(BX*8), R14
	LEAQ    (R12)(R12*1), BX
	SUBQ    event_start(R8)(BX*8), AX // delta
	SUBQ    least-16(SP), AX
	SHRQ    CX, AX
	MOVL    R11, BX
	SHRL    $const_indexBits, BX
	SHRL    $const_indexBits, DX
	IMULQ   kinds-24(SP), BX
	ADDL    BX, DX
	SHLL    $const_rangeBits, DX
	ADDQ    DX, AX
	MOVWLZX (R10)(AX*2), BX
	CMPL    BX, $const_unclear
	JEQ     unclear
	ORB     BX, (R9)(R12*1)
	SHRL    $8, BX
	ORB     BX, (R9)(R13*1)

next:
	KEEP(R11, R14)
	ADDQ $pair__size, SI
	CMPQ SI, end-8(SP)
	JNE  pair

done:
	SUBQ pairs_base+0(FP), DI
	SHRQ $3, DI
	MOVQ DI, left+88(FP)
	RET

unclear:
	MOVQ  n+96(FP), BX
	IMULQ $meeting__size, BX
	ADDQ  undecided+80(FP), BX
	MOVQ  (SI), DX
	MOVQ  DX, meeting_pair(BX)
	SHLQ  $4, R12
	SHLQ  $4, R13
	MOVQ  event_start(R8)(R13*1), AX
	SUBQ  event_start(R8)(R12*1), AX
	MOVQ  AX, meeting_delta(BX)
	INCQ  n+96(FP)
	JMP   next
