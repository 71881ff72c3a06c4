//go:build !purego

package blocks

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX

// convolveVectors sets sums[i] to convolve(taps, x[:len(taps)+i]). It needs at least one tap.
//
//go:noescape
func convolveVectors(sums *[vectorWidth]float64, taps, x []float64)

// These take slices of one length, which is a multiple of lanes and not zero.

// scaleVectors sets out[i] to k × in[i].
//
//go:noescape
func scaleVectors(out, in []float64, k float64)

// addScaledVectors adds k × in[i] to out[i].
//
//go:noescape
func addScaledVectors(out, in []float64, k float64)

// waveVectors sets out[i] to w.at(times[i]).
//
//go:noescape
func waveVectors(out, times []float64, w *wave)
