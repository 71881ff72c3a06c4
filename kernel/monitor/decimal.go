package monitor

import (
	"encoding/binary"
	"math"
	"math/bits"
	"reflect"
	"strconv"

	"github.com/fmugen/fmugen/kernel"
)

const allZeros = 0x3030303030303030 // "00000000"

// powersOfFive holds all that fit into 64 bits.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

func appendReal(dst []byte, kind reflect.Kind, s *kernel.Sample) []byte {
	if kind == reflect.Float32 {
		return strconv.AppendFloat(dst, math.Float64frombits(s.Bits), 'g', -1, 32)
	}
	return appendFloat(dst, math.Float64frombits(s.Bits))
}

// appendFloat writes a decimal that reads back as x. Formatting is most of the cost of a trace, so a value
// that needs nearly all digits gets 17 of them, which is three times as fast as seeking the shortest.
func appendFloat(dst []byte, x float64) []byte {
	digits, exponent, found := seventeenDigits(math.Abs(x))
	if !found || (digits+12)%1000 <= 24 { // Half an ulp is at most 12 in the last place, so it may be a short decimal.
		return strconv.AppendFloat(dst, x, 'g', -1, 64)
	}
	if x < 0 {
		dst = append(dst, '-')
	}
	// The digits go straight to their place: a copy of words that were just stored in parts would stall the processor.
	first, upper, lower := '0'+byte(digits/1e16), eightDigits(digits/1e8%1e8), eightDigits(digits%1e8)
	switch {
	case exponent > 0:
		point := len(dst) + 1
		dst = appendWords(append(dst, first, '.'), upper, lower)
		for i := range exponent {
			dst[point+i] = byte(upper)
			upper, lower = upper>>8|lower<<56, lower>>8
		}
		dst[point+exponent] = '.'
		return dst
	case exponent == 0:
		return appendWords(append(dst, first, '.'), upper, lower)
	case exponent >= -4:
		return appendWords(append(append(dst, "0.000"...)[:len(dst)+1-exponent], first), upper, lower)
	}
	return append(appendWords(append(dst, first, '.'), upper, lower), 'e', '-', '0'+byte(-exponent/10), '0'+byte(-exponent%10))
}

func appendWords(dst []byte, first, second uint64) []byte {
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(dst, first), second)
}

// appendWhole is [strconv.AppendUint], eight digits at a time.
func appendWhole(dst []byte, n uint64) []byte {
	if n >= 1e8 {
		return binary.LittleEndian.AppendUint64(appendWhole(dst, n/1e8), eightDigits(n%1e8))
	}
	digits := eightDigits(n)
	zeros := min(bits.TrailingZeros64(digits^allZeros)/8, 7)
	return binary.LittleEndian.AppendUint64(dst, digits>>(8*zeros))[:len(dst)+8-zeros]
}

// seventeenDigits rounds x to digits × 10^(exponent-16), if it lies between about 1e-11 and 1e14.
func seventeenDigits(x float64) (digits uint64, exponent int, found bool) {
	if !(x > 2e-11 && x < 1e14) {
		return 0, 0, false
	}
	mantissa, power := math.Float64bits(x)&(1<<52-1)|1<<52, int(math.Float64bits(x)>>52)-1023
	for exponent = power * 78913 >> 18; ; exponent++ { // The first is ⌊power × log₁₀ 2⌋, and at most one too small.
		// x × 10^k = mantissa × 5^k / 2^shift
		k := 16 - exponent
		high, low := bits.Mul64(mantissa, powersOfFive[k])
		shift := uint(52 - power - k)
		if digits = (high<<(64-shift) | low>>shift) + low>>(shift-1)&1; digits < 1e17 {
			return digits, exponent, true
		}
	}
}

// eightDigits returns the characters of n < 1e8, the first in the lowest byte. It halves all groups of digits at once.
func eightDigits(n uint64) uint64 {
	fours := n/1e4 | n%1e4<<32
	hundreds := fours * 5243 >> 19 & 0x7F0000007F
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000F000F000F000F
	return tens | (twos-10*tens)<<8 | allZeros
}
