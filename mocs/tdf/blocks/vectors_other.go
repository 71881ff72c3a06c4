//go:build !amd64 || purego

package blocks

const hasVectors = false

// convolveVectors sets sums[i] to convolve(taps, x[:len(taps)+i]).
func convolveVectors(sums *[vectorWidth]float64, taps, x []float64) {
	for i := range sums {
		sums[i] = convolve(taps, x[:len(taps)+i])
	}
}

// Without vectors, nothing calls these.

func scaleVectors(_, _ []float64, _ float64)     {}
func addScaledVectors(_, _ []float64, _ float64) {}
func waveVectors(_, _ []float64, _ *wave)        {}
