//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The product is rounded before it is added, as in the Go code.
#define ACCUMULATE(offset, sum) \
	VMULPD offset(DX), Y8, Y9; \
	VADDPD Y9, sum, sum

#define ADD_GROUP(offset, sum) \
	VADDPD  offset(DI), sum, sum; \
	VMOVUPD sum, offset(DI);      \
	VXORPD  sum, sum, sum

#define CLEAR(offset, sum) \
	VXORPD  sum, sum, sum; \
	VMOVUPD sum, offset(DI)

#define EACH(do) do(0, Y0); do(32, Y1); do(64, Y2); do(96, Y3); do(128, Y4); do(160, Y5); do(192, Y6); do(224, Y7)

// func convolveVectors(sums *[32]float64, taps, x []float64)
TEXT ·convolveVectors(SB), NOSPLIT, $0-56
	MOVQ sums+0(FP), DI
	MOVQ taps_base+8(FP), SI
	MOVQ taps_len+16(FP), CX
	MOVQ x_base+32(FP), DX
	LEAQ -8(DX)(CX*8), DX
	EACH(CLEAR)

group:
	MOVQ    $const_group, BX
	CMPQ    CX, BX
	CMOVQLT CX, BX
	SUBQ    BX, CX

tap:
	VBROADCASTSD (SI), Y8
	EACH(ACCUMULATE)
	ADDQ         $8, SI
	SUBQ         $8, DX
	DECQ         BX
	JNE          tap

	EACH(ADD_GROUP)
	TESTQ CX, CX
	JNE   group
	VZEROUPPER
	RET

// func scaleVectors(out, in []float64, k float64)
TEXT ·scaleVectors(SB), NOSPLIT, $0-56
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), CX
	MOVQ         in_base+24(FP), SI
	VBROADCASTSD k+48(FP), Y0
	XORL         AX, AX

next:
	VMULPD  (SI)(AX*8), Y0, Y1
	VMOVUPD Y1, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     next
	VZEROUPPER
	RET

// func addScaledVectors(out, in []float64, k float64)
TEXT ·addScaledVectors(SB), NOSPLIT, $0-56
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), CX
	MOVQ         in_base+24(FP), SI
	VBROADCASTSD k+48(FP), Y0
	XORL         AX, AX

next:
	VMULPD  (SI)(AX*8), Y0, Y1
	VADDPD  (DI)(AX*8), Y1, Y1
	VMOVUPD Y1, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     next
	VZEROUPPER
	RET

// PAIR sets into to series[i] + a² × series[i+1], with a² in Y3.
#define PAIR(i, into) \
	VBROADCASTSD ·sineSeries+(8*i+8)(SB), into; \
	VBROADCASTSD ·sineSeries+(8*i)(SB), Y7;     \
	VMULPD       Y3, into, into;                \
	VADDPD       Y7, into, into

// PREPEND sets the sum in Y5 to a pair + a⁴ × the sum, with a⁴ in Y4.
#define PREPEND(i) \
	PAIR(i, Y6);       \
	VMULPD Y4, Y5, Y5; \
	VADDPD Y6, Y5, Y5

#define SPREAD(number, into) \
	MOVQ         $number, AX; \
	MOVQ         AX, 0(SP);   \
	VBROADCASTSD 0(SP), into

// func waveVectors(out, times []float64, w *wave)
TEXT ·waveVectors(SB), NOSPLIT, $8-56
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), CX
	MOVQ         times_base+24(FP), SI
	MOVQ         w+48(FP), DX
	VBROADCASTSD wave_rate(DX), Y8
	VBROADCASTSD wave_phase(DX), Y9
	VBROADCASTSD wave_amplitude(DX), Y10
	VBROADCASTSD wave_offset(DX), Y11
	SPREAD(0x4338000000000000, Y12) // 3 << 51
	SPREAD(0x400921fb54442d18, Y13) // π
	SPREAD(0x3ff0000000000000, Y14) // 1
	SPREAD(0xbff0000000000000, Y15) // -1
	XORL         AX, AX

next:
	VMULPD (SI)(AX*8), Y8, Y0
	VADDPD Y9, Y0, Y0  // x
	VADDPD Y12, Y0, Y1 // shifted
	VSUBPD Y12, Y1, Y2
	VSUBPD Y2, Y0, Y2
	VMULPD Y13, Y2, Y2 // a
	VMULPD Y2, Y2, Y3
	VMULPD Y3, Y3, Y4
	PAIR(8, Y5)
	PREPEND(6)
	PREPEND(4)
	PREPEND(2)
	PREPEND(0)
	VMULPD Y3, Y2, Y3
	VMULPD Y5, Y3, Y3
	VADDPD Y3, Y2, Y2  // sine
	VMINPD Y2, Y14, Y2 // In this order, a NaN passes.
	VMAXPD Y2, Y15, Y2

	// The parity becomes the sign. AVX shifts only half a vector at a time.
	VEXTRACTF128 $1, Y1, X0
	VPSLLQ       $63, X1, X1
	VPSLLQ       $63, X0, X0
	VINSERTF128  $1, X0, Y1, Y1
	VXORPD       Y1, Y2, Y2

	VMULPD  Y10, Y2, Y2
	VADDPD  Y11, Y2, Y2
	VMOVUPD Y2, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     next
	VZEROUPPER
	RET
