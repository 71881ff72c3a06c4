// Package difference takes derivatives of functions whose scale is not known.
package difference

import (
	"math"
	"slices"
)

// Forward sets dst to the derivatives of f at zero from the right; NaN where there is none.
// f fills its dst for a distance, or returns false. It may change altogether over the distance reach.
//
// The formula (4f(h) - f(2h) - 3f(0)) / 2h is tried with ever smaller h. For each element
// the estimate stands that agrees best with the one before it, until rounding makes them drift apart.
func Forward(dst []float64, reach float64, f func(distance float64, dst []float64) bool) {
	const widths, shrink = 16, 8
	n := len(dst)
	start, near, far := make([]float64, n), make([]float64, n), make([]float64, n)
	elements := slices.Repeat([]element{{best: math.NaN(), last: math.NaN(), doubt: math.Inf(1)}}, n)
	_, exponent := math.Frexp(reach / 256)
	h := math.Ldexp(1, exponent) // A power of two is added without rounding.
	for round, open := 0, f(0, start); open && round < widths; round, h = round+1, h/shrink {
		if !f(h, near) || !f(2*h, far) {
			continue
		}
		open = false
		for i := range elements {
			e := &elements[i]
			e.consider((4*(near[i]-start[i])-(far[i]-start[i]))/(2*h), 4e-16*math.Abs(start[i])/h)
			open = open || !e.final
		}
	}
	for i, e := range elements {
		dst[i] = e.best
	}
}

type element struct {
	best, last float64
	doubt      float64 // the likely error of best
	final      bool
}

func (e *element) consider(estimate, rounding float64) {
	if e.final {
		return
	}
	change := math.Abs(estimate - e.last)
	switch doubt := change + rounding; {
	case doubt < e.doubt || e.doubt > 1e-3*math.Abs(e.best) && doubt < 1e-3*math.Abs(estimate):
		e.best, e.doubt = estimate, doubt
		e.final = change <= max(rounding, 1e-10*math.Abs(estimate))
	case e.doubt < 1e-3*math.Abs(e.best):
		e.final = true
	}
	e.last = estimate
}
