//go:build !purego

#include "textflag.h"

// func supportsAVX() bool
TEXT ·supportsAVX(SB), NOSPLIT, $0-1
	MOVB $0, ret+0(FP)
	MOVL $1, AX
	XORL CX, CX
	CPUID
	ANDL $0x18000000, CX // AVX and OSXSAVE
	CMPL CX, $0x18000000
	JNE  done
	XORL CX, CX
	XGETBV
	ANDL $6, AX          // The system saves the XMM and YMM registers.
	CMPL AX, $6
	SETEQ ret+0(FP)

done:
	RET

// The product is rounded before it is added, as in the Go code.
#define ACCUMULATE(offset, sum) \
	VMULPD offset(DX), Y8, Y9; \
	VADDPD Y9, sum, sum

// func convolveVectors(sums *[32]float64, taps, x []float64)
TEXT ·convolveVectors(SB), NOSPLIT, $0-56
	MOVQ   sums+0(FP), DI
	MOVQ   taps_base+8(FP), SI
	MOVQ   taps_len+16(FP), CX
	MOVQ   x_base+32(FP), DX
	LEAQ   -8(DX)(CX*8), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

tap:
	VBROADCASTSD (SI), Y8
	ACCUMULATE(0, Y0)
	ACCUMULATE(32, Y1)
	ACCUMULATE(64, Y2)
	ACCUMULATE(96, Y3)
	ACCUMULATE(128, Y4)
	ACCUMULATE(160, Y5)
	ACCUMULATE(192, Y6)
	ACCUMULATE(224, Y7)
	ADDQ $8, SI
	SUBQ $8, DX
	DECQ CX
	JNE  tap

	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VMOVUPD Y4, 128(DI)
	VMOVUPD Y5, 160(DI)
	VMOVUPD Y6, 192(DI)
	VMOVUPD Y7, 224(DI)
	VZEROUPPER
	RET
