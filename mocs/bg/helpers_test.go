package bg_test

import (
	"math"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/bg"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
)

// The tests have one domain, of plain numbers.
type (
	bench = viewtest.Bench
	port  = kernel.PortOf[float64]
	head  = bg.Head[float64, float64]
	tail  = bg.Tail[float64, float64]

	se   = bg.Se[float64, float64]
	sf   = bg.Sf[float64, float64]
	r    = bg.R[float64, float64]
	c    = bg.C[float64, float64]
	i    = bg.I[float64, float64]
	tf   = bg.TF[float64, float64, float64, float64]
	gy   = bg.GY[float64, float64, float64, float64]
	mtf  = bg.MTF[float64, float64, float64, float64]
	mgy  = bg.MGY[float64, float64, float64, float64]
	zero = bg.Zero[float64, float64]
	one  = bg.One[float64, float64]
)

func add[T any](b *bench, part *T) *T { return viewtest.Add(b, part) }

func bond(b *bench, from tail, to ...head) { bg.Bond(b.W, from, to...) }

// series adds a 1 junction with bonds from one element, unless that is nil, and to the others.
func series(b *bench, from tail, to ...head) *one {
	j := add(b, new(one))
	if bond(b, j, to...); from != nil {
		bond(b, from, j)
	}
	return j
}

// parallel is like series, with a 0 junction.
func parallel(b *bench, from tail, to ...head) *zero {
	j := add(b, new(zero))
	if bond(b, j, to...); from != nil {
		bond(b, from, j)
	}
	return j
}

// sine is sin t.
var sine = en.Sine{Amplitude: 1, Frequency: 1 / (2 * math.Pi)}

// jumping is before until 1 s, and then after.
func jumping(before, after func(t float64) float64) func(float64) float64 {
	return func(t float64) float64 {
		if t < 1 {
			return before(t)
		}
		return after(t)
	}
}

func constant(value float64) func(float64) float64 { return func(float64) float64 { return value } }
