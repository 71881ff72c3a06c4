// Package vector holds the loops of the network solver that use AVX where there is one. The build tag purego turns that off.
//
// The portable form of each loop defines it to the bit: products are rounded before they are added, and sums keep their order.
// The first slice sets the length, which is a multiple of [Width].
package vector

import (
	"math"
	"unsafe"
)

// Width is the number of values in a vector.
const Width = 4

// Padded rounds a length up to whole vectors.
func Padded(n int) int { return (n + Width - 1) &^ (Width - 1) }

// first checks that v has room for n values.
func first(v []float64, n int) *float64 { return unsafe.SliceData(v[:n]) }

const flusher = 0x1p-400

// Flushed turns what is below 1e-136 into zero. Far ahead of a front, values would otherwise sink into
// the subnormal numbers, which many processors handle a hundred times slower.
func Flushed(v float64) float64 { return float64(float64(v)+flusher) - flusher }

// Mix sets dst to a·x + y.
func Mix(dst []float64, a float64, x, y []float64) {
	if n := len(dst); hasAVX {
		mixAVX(first(dst, n), first(x, n), first(y, n), n, a)
		return
	}
	for i := range dst {
		dst[i] = float64(a*x[i]) + y[i]
	}
}

// Extend sets dst to scale·(from + reach·(to - from)).
func Extend(dst []float64, scale float64, from []float64, reach float64, to []float64) {
	if n := len(dst); hasAVX {
		extendAVX(first(dst, n), first(from, n), first(to, n), n, scale, reach)
		return
	}
	for i := range dst {
		dst[i] = scale * (from[i] + float64(reach*(to[i]-from[i])))
	}
}

// Multiply sets dst to the flushed products of x and y.
func Multiply(dst, x, y []float64) {
	if n := len(dst); hasAVX {
		multiplyAVX(first(dst, n), first(x, n), first(y, n), n)
		return
	}
	for i := range dst {
		dst[i] = Flushed(x[i] * y[i])
	}
}

// Transform sets dst to the flushed product of a matrix, stored by columns, and x, which may have any length.
func Transform(dst, columns, x []float64) {
	if n := len(dst); hasAVX && len(x) > 0 {
		transformAVX(first(dst, n), first(columns, n*len(x)), &x[0], n, len(x))
		return
	}
	for i := 0; i < len(dst); i += Width {
		var a, b, c, d float64
		for j, factor := range x {
			entries := (*[Width]float64)(columns[j*len(dst)+i:])
			a, b = a+float64(factor*entries[0]), b+float64(factor*entries[1])
			c, d = c+float64(factor*entries[2]), d+float64(factor*entries[3])
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = Flushed(a), Flushed(b), Flushed(c), Flushed(d)
	}
}

// A Formula estimates the error of a step of two stages. With first = middle - start and second = end - start - Reach·first,
// the error is OfRate·rate + OfFirst·first + OfSecond·second, and the rate at the end is Alpha·second.
type Formula struct{ Alpha, Reach, OfRate, OfFirst, OfSecond float64 }

const (
	// largestSquare is that of a value which counts as unbounded.
	largestSquare = 1e280
	leastSquare   = 0x1p-1000 // keeps 0/0 away
)

// Assess sets endRate, and raises peaks to the squares of start. It returns the largest square of an error, as a share of
// the peak or of a larger square within the step. That is NaN if a value or an error is unbounded.
func (f *Formula) Assess(endRate, peaks, start, middle, end, rate []float64) (worst float64) {
	if n := len(endRate); hasAVX {
		return assessAVX(f, first(endRate, n), first(peaks, n), first(start, n), first(middle, n), first(end, n), first(rate, n), n)
	}
	worst, _ = f.Blame(endRate, peaks, start, middle, end, rate)
	return worst
}

// Blame is a slower [Formula.Assess] that also returns the index of the worst value.
func (f *Formula) Blame(endRate, peaks, start, middle, end, rate []float64) (worst float64, culprit int) {
	for i := range endRate {
		q := start[i]
		first := middle[i] - q
		second := end[i] - q - float64(f.Reach*first)
		if endRate[i] = f.Alpha * second; q*q > peaks[i] {
			peaks[i] = q * q
		}
		miss := float64(f.OfRate*rate[i]) + float64(f.OfFirst*first) + float64(f.OfSecond*second)
		if !(peaks[i] <= largestSquare && miss*miss <= largestSquare) {
			return math.NaN(), i
		}
		if miss*miss/(peaks[i]+leastSquare) <= worst { // This spares most values the rest.
			continue
		}
		if share := miss * miss / (max(peaks[i], end[i]*end[i], middle[i]*middle[i]) + leastSquare); share > worst {
			worst, culprit = share, i
		}
	}
	return worst, culprit
}
