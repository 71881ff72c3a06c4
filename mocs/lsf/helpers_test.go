package lsf_test

import (
	"math"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
	"github.com/fmugen/fmugen/mocs/lsf"
)

type (
	bench = viewtest.Bench
	port  = kernel.PortOf[float64]
)

// feed drives the ports with a waveform.
func feed(b *bench, w lsf.Waveform, ports ...port) {
	kernel.Connect(b.W, &viewtest.Add(b, &lsf.Source[float64]{Waveform: w}).Out, ports...)
}

// sine is sin t.
var sine = en.Sine{Amplitude: 1, Frequency: 1 / (2 * math.Pi)}

func sum(b *bench, weights ...float64) *lsf.Sum[float64] {
	return viewtest.Add(b, &lsf.Sum[float64]{In: make([]lsf.In[float64], len(weights)), Weights: weights})
}

// stepResponse is that of K Π(s - zero)/Π(s - pole) by partial fractions, for distinct poles off the origin.
func stepResponse(k float64, zeros, poles []complex128) func(float64) float64 {
	poles = append([]complex128{0}, poles...)
	return func(t float64) (y float64) {
		for i, pole := range poles {
			residue := complex(k, 0)
			for _, zero := range zeros {
				residue *= pole - zero
			}
			for j, other := range poles {
				if j != i {
					residue /= pole - other
				}
			}
			y += math.Exp(real(pole)*t) * (real(residue)*math.Cos(imag(pole)*t) - imag(residue)*math.Sin(imag(pole)*t))
		}
		return y
	}
}
