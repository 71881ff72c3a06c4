//go:build !purego

package blocks

var hasVectors = supportsAVX()

// supportsAVX reports whether both the processor and the operating system do.
func supportsAVX() bool

// convolveVectors sets sums[i] to convolve(taps, x[:len(taps)+i]). It needs at least one tap.
//
//go:noescape
func convolveVectors(sums *[vectorWidth]float64, taps, x []float64)
