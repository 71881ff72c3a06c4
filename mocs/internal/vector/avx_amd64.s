//go:build !purego

#include "textflag.h"

DATA flusher<>+0(SB)/8, $0x26f0000000000000 // 2^-400
GLOBL flusher<>(SB), RODATA|NOPTR, $8
DATA leastSquare<>+0(SB)/8, $0x0170000000000000 // 2^-1000
GLOBL leastSquare<>(SB), RODATA|NOPTR, $8
DATA largestSquare<>+0(SB)/8, $1e280
GLOBL largestSquare<>(SB), RODATA|NOPTR, $8

// Between these two, AX runs over the whole vectors of the length in CX.
#define EACH_VECTOR \
	XORL AX, AX  \
	ANDQ $-4, CX \
	JEQ  done    \
next:

#define END_EACH \
	ADDQ $4, AX \
	CMPQ AX, CX \
	JLT  next   \
done:

// Y14 holds the flusher.
#define STORE_FLUSHED(value, place) \
	VADDPD  Y14, value, value \
	VSUBPD  Y14, value, value \
	VMOVUPD value, place

// func mixAVX(dst, x, y *float64, n int, a float64)
TEXT ·mixAVX(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         y+16(FP), DX
	MOVQ         n+24(FP), CX
	VBROADCASTSD a+32(FP), Y1
	EACH_VECTOR
	VMULPD       (SI)(AX*8), Y1, Y0
	VADDPD       (DX)(AX*8), Y0, Y0
	VMOVUPD      Y0, (DI)(AX*8)
	END_EACH
	VZEROUPPER
	RET

// func extendAVX(dst, from, to *float64, n int, scale, reach float64)
TEXT ·extendAVX(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         from+8(FP), SI
	MOVQ         to+16(FP), DX
	MOVQ         n+24(FP), CX
	VBROADCASTSD scale+32(FP), Y2
	VBROADCASTSD reach+40(FP), Y3
	EACH_VECTOR
	VMOVUPD      (SI)(AX*8), Y1
	VMOVUPD      (DX)(AX*8), Y0
	VSUBPD       Y1, Y0, Y0
	VMULPD       Y3, Y0, Y0
	VADDPD       Y1, Y0, Y0
	VMULPD       Y2, Y0, Y0
	VMOVUPD      Y0, (DI)(AX*8)
	END_EACH
	VZEROUPPER
	RET

// func multiplyAVX(dst, x, y *float64, n int)
TEXT ·multiplyAVX(SB), NOSPLIT, $0-32
	MOVQ         dst+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         y+16(FP), DX
	MOVQ         n+24(FP), CX
	VBROADCASTSD flusher<>(SB), Y14
	EACH_VECTOR
	VMOVUPD      (SI)(AX*8), Y0
	VMULPD       (DX)(AX*8), Y0, Y0
	STORE_FLUSHED(Y0, (DI)(AX*8))
	END_EACH
	VZEROUPPER
	RET

#define CLEAR(offset, sum) VXORPD sum, sum, sum
#define ACCUMULATE(offset, sum) VMULPD offset(R10), Y8, Y9; VADDPD Y9, sum, sum
#define FINISH(offset, sum) STORE_FLUSHED(sum, offset(DI))

#define ONE(do) do(0, Y0)
#define TWO(do) ONE(do); do(32, Y1)
#define THREE(do) TWO(do); do(64, Y2)
#define FOUR(do) THREE(do); do(96, Y3)

// ROWS works through all columns for as many vectors of rows as each covers.
#define ROWS(each, column) \
	each(CLEAR)                 \
	MOVQ         SI, R10        \
	XORL         AX, AX         \
column:                         \
	VBROADCASTSD (DX)(AX*8), Y8 \
	each(ACCUMULATE)            \
	ADDQ         R9, R10        \
	INCQ         AX             \
	CMPQ         AX, R8         \
	JLT          column         \
	each(FINISH)

// func transformAVX(dst, columns, x *float64, rows, count int)
TEXT ·transformAVX(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DI
	MOVQ         columns+8(FP), SI
	MOVQ         x+16(FP), DX
	MOVQ         rows+24(FP), CX
	MOVQ         count+32(FP), R8
	LEAQ         (CX*8), R9
	VBROADCASTSD flusher<>(SB), Y14

four:
	CMPQ CX, $16
	JLT  three
	ROWS(FOUR, ofFour)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JNE  four
	JMP  done

three:
	CMPQ CX, $12
	JLT  two
	ROWS(THREE, ofThree)
	JMP  done

two:
	CMPQ CX, $8
	JLT  one
	ROWS(TWO, ofTwo)
	JMP  done

one:
	CMPQ CX, $4
	JLT  done
	ROWS(ONE, ofOne)

done:
	VZEROUPPER
	RET

// func assessAVX(f *Formula, endRate, peaks, start, middle, end, rate *float64, n int) float64
TEXT ·assessAVX(SB), NOSPLIT, $0-72
	MOVQ         f+0(FP), AX
	VBROADCASTSD 0(AX), Y8               // Alpha
	VBROADCASTSD 8(AX), Y9               // Reach
	VBROADCASTSD 16(AX), Y10             // OfRate
	VBROADCASTSD 24(AX), Y11             // OfFirst
	VBROADCASTSD 32(AX), Y12             // OfSecond
	VBROADCASTSD leastSquare<>(SB), Y13
	VBROADCASTSD largestSquare<>(SB), Y14
	MOVQ         endRate+8(FP), DI
	MOVQ         peaks+16(FP), BX
	MOVQ         start+24(FP), SI
	MOVQ         middle+32(FP), DX
	MOVQ         end+40(FP), R8
	MOVQ         rate+48(FP), R9
	MOVQ         n+56(FP), CX
	VXORPD       Y6, Y6, Y6              // the worst shares
	VXORPD       Y7, Y7, Y7              // all ones, which is a NaN, once something is unbounded
	EACH_VECTOR
	VMOVUPD      (SI)(AX*8), Y0
	VMOVUPD      (DX)(AX*8), Y1
	VMOVUPD      (R8)(AX*8), Y2
	VSUBPD       Y0, Y1, Y3              // first
	VSUBPD       Y0, Y2, Y4
	VMULPD       Y9, Y3, Y5
	VSUBPD       Y5, Y4, Y4              // second
	VMULPD       Y8, Y4, Y5
	VMOVUPD      Y5, (DI)(AX*8)
	VMULPD       Y0, Y0, Y0
	VMAXPD       (BX)(AX*8), Y0, Y0      // the peaks
	VMOVUPD      Y0, (BX)(AX*8)
	VMULPD       (R9)(AX*8), Y10, Y5
	VMULPD       Y11, Y3, Y3
	VADDPD       Y3, Y5, Y5
	VMULPD       Y12, Y4, Y4
	VADDPD       Y4, Y5, Y5
	VMULPD       Y5, Y5, Y5              // the squares of the errors
	VMAXPD       Y5, Y0, Y3              // This keeps a NaN of Y5.
	VCMPPD       $0x16, Y14, Y3, Y3      // not less or equal
	VORPD        Y3, Y7, Y7
	VMULPD       Y1, Y1, Y1
	VMULPD       Y2, Y2, Y2
	VMAXPD       Y1, Y0, Y0
	VMAXPD       Y2, Y0, Y0
	VADDPD       Y13, Y0, Y0
	VDIVPD       Y0, Y5, Y5
	VMAXPD       Y6, Y5, Y6
	END_EACH
	VEXTRACTF128 $1, Y6, X0
	VMAXPD       X0, X6, X6
	VUNPCKHPD    X6, X6, X0
	VMAXSD       X0, X6, X6
	VMOVSD       X6, ret+64(FP)
	VTESTPD      Y7, Y7
	JEQ          bounded
	MOVQ         $-1, ret+64(FP)

bounded:
	VZEROUPPER
	RET

#define DOWN(offset, carry, side) \
	VMOVUPD offset(DI), Y4          \
	VSUBPD  carry, Y4, Y4           \
	VMOVUPD Y4, offset(DI)          \
	VMULPD  offset(SI), Y4, carry   \
	VMULPD  (64+offset)(SI), Y4, Y4 \
	VADDPD  Y4, side, side

// func forwardAVX(rows *Lower, b *float64, taken *Ends, count int)
TEXT ·forwardAVX(SB), NOSPLIT, $0-32
	MOVQ rows+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ taken+16(FP), DX
	MOVQ count+24(FP), CX
	FOUR(CLEAR)

row:
	DOWN(0, Y2, Y0)
	DOWN(32, Y3, Y1)
	ADDQ    $128, SI
	ADDQ    $64, DI
	DECQ    CX
	JNE     row
	VMOVUPD Y0, 0(DX)
	VMOVUPD Y1, 32(DX)
	VMOVUPD Y2, 64(DX)
	VMOVUPD Y3, 96(DX)
	VZEROUPPER
	RET

// The caller has just written the cuts one by one, so a wider load would have to wait for the cache.
#define GATHER(offset, low, whole) \
	VMOVSD      offset(DX), low            \
	VMOVHPD     (8+offset)(DX), low, low   \
	VMOVSD      (16+offset)(DX), X4        \
	VMOVHPD     (24+offset)(DX), X4, X4    \
	VINSERTF128 $1, X4, whole, whole

#define UP(offset, next, side) \
	VMOVUPD offset(BX)(CX*1), Y4         \
	VMULPD  offset(SI), Y4, Y4           \
	VMULPD  (128+offset)(SI), side, Y5   \
	VSUBPD  Y5, Y4, Y4                   \
	VMULPD  (64+offset)(SI), next, next  \
	VSUBPD  next, Y4, next               \
	VMOVUPD next, offset(DI)(CX*1)

// func backwardAVX(rows *Upper, b, x *float64, cuts *Cuts, count int)
TEXT ·backwardAVX(SB), NOSPLIT, $0-40
	MOVQ rows+0(FP), SI
	MOVQ b+8(FP), BX
	MOVQ x+16(FP), DI
	MOVQ cuts+24(FP), DX
	MOVQ count+32(FP), CX
	GATHER(0, X0, Y0)
	GATHER(32, X1, Y1)
	GATHER(8, X2, Y2)
	GATHER(40, X3, Y3)
	DECQ CX
	SHLQ $6, CX
	LEAQ (CX)(CX*2), AX
	ADDQ AX, SI

row:
	UP(0, Y2, Y0)
	UP(32, Y3, Y1)
	SUBQ $192, SI
	SUBQ $64, CX
	JGE  row
	VZEROUPPER
	RET
