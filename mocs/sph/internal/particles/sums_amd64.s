//go:build !purego

#include "textflag.h"

// PAIR reads the two links at SI, and moves on. Their weights fill Y4 and Y5, and AX and BX are the offsets of their records.
#define PAIR(shift) \
	MOVL         (SI), AX;   \
	MOVL         8(SI), BX;  \
	VBROADCASTSS 4(SI), X4;  \
	VBROADCASTSS 12(SI), X5; \
	VCVTPS2PD    X4, Y4;     \
	VCVTPS2PD    X5, Y5;     \
	SHLQ         $shift, AX; \
	SHLQ         $shift, BX; \
	ADDQ         $16, SI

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
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	SHRQ   $1, CX
	JZ     done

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
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	SHRQ   $1, CX
	JZ     done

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
