//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// LINK unpacks a link into its weight, in each lane, and the offset of a record of 2^size bytes. R8 holds linkWeights.
#define LINK(at, size, offset, weight) \
	MOVL         at, offset;                       \
	MOVL         offset, DI;                       \
	ANDL         $((1<<const_weightBits)-1), DI;   \
	SHRL         $const_weightBits, offset;        \
	VBROADCASTSD (R8)(DI*8), weight;               \
	SHLL         $size, offset

#define PAIR(size) \
	LINK((SI), size, AX, Y4);  \
	LINK(4(SI), size, BX, Y5); \
	ADDQ $8, SI

// BEYOND asks for the records that lie some way after that of a link.
#define BEYOND(at, size) \
	MOVL       at, AX;                     \
	SHRL       $const_weightBits, AX;      \
	SHLL       $size, AX;                  \
	PREFETCHT0 (24<<size)(DX)(AX*1);       \
	PREFETCHT0 (64+(24<<size))(DX)(AX*1);  \
	PREFETCHT0 (128+(24<<size))(DX)(AX*1)

// PREFETCH asks for what the next particles will read in the layers of cells on both sides, which in a large envelope
// are in no cache. It needs four pairs of links or more; CX counts them.
#define PREFETCH(size) \
	BEYOND((SI), size);          \
	BEYOND(8(SI), size);         \
	BEYOND(16(SI), size);        \
	BEYOND(-8(SI)(CX*8), size);  \
	BEYOND(-16(SI)(CX*8), size); \
	PREFETCHT0 1024(SI);         \
	PREFETCHT0 1088(SI)

#define ACCUMULATE(record, weight, sum) \
	VMULPD record, weight, Y6; \
	VADDPD Y6, sum, sum

// func sumMotions(sum *motion, links []link, motions []motion)
TEXT ·sumMotions(SB), NOSPLIT, $0-56
	CMPB ·hasAVX(SB), $0
	JNE  vectors
	JMP  ·sumMotionsPortably(SB)

vectors:
	MOVQ   links_base+8(FP), SI
	MOVQ   links_len+16(FP), CX
	MOVQ   motions_base+32(FP), DX
	LEAQ   ·linkWeights(SB), R8
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	SHRQ   $1, CX
	JZ     done
	CMPQ   CX, $4
	JB     loop
	PREFETCH(6)

loop:
	PAIR(6)
	ACCUMULATE((DX)(AX*1), Y4, Y0)
	ACCUMULATE(32(DX)(AX*1), Y4, Y1)
	ACCUMULATE((DX)(BX*1), Y5, Y2)
	ACCUMULATE(32(DX)(BX*1), Y5, Y3)
	DECQ CX
	JNZ  loop

done:
	MOVQ    sum+0(FP), DI
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VZEROUPPER
	RET

// func sumFluxes(sum *flux, links []link, fluxes []flux)
TEXT ·sumFluxes(SB), NOSPLIT, $0-56
	CMPB ·hasAVX(SB), $0
	JNE  vectors
	JMP  ·sumFluxesPortably(SB)

vectors:
	MOVQ   links_base+8(FP), SI
	MOVQ   links_len+16(FP), CX
	MOVQ   fluxes_base+32(FP), DX
	LEAQ   ·linkWeights(SB), R8
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	SHRQ   $1, CX
	JZ     done
	CMPQ   CX, $4
	JB     loop
	PREFETCH(5)

loop:
	PAIR(5)
	ACCUMULATE((DX)(AX*1), Y4, Y0)
	ACCUMULATE((DX)(BX*1), Y5, Y1)
	DECQ CX
	JNZ  loop

done:
	MOVQ    sum+0(FP), DI
	VADDPD  Y1, Y0, Y0
	VMOVUPD Y0, (DI)
	VZEROUPPER
	RET
