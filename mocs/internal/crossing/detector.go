// Package crossing finds the first time within a step at which one of several guards falls below zero.
//
// A guard is armed while it is zero or above, and fires when it goes strictly below.
package crossing

import "math"

// A Sampler gives the guards' values at an offset within the step. It returns false if they are undefined there.
type Sampler interface {
	Guards(offset float64, dst []float64) bool
}

// guard is what is known of one guard at one time.
type guard struct {
	value float64
	// level stands in for zero. It is just below after an event that has turned the guard back before it could return.
	level float64
	fired bool

	peak      float64 // the largest magnitude ever
	excursion float64 // the highest value since it last fired
	grain     float64 // its change across the bracket in which it last fired
}

func (g *guard) armed() bool { return g.value >= g.level }

func (g *guard) firesAt(value float64) bool { return g.armed() && value < g.level }

func (g *guard) moveTo(value float64) {
	g.fired = g.fired || g.firesAt(value)
	if g.value = value; value > 0 {
		g.level = 0
	}
	if size := math.Abs(value); size > g.peak && size <= math.MaxFloat64 {
		g.peak = size
	}
	if value > g.excursion {
		g.excursion = value
	}
}

// A Detector follows a set of guards through time. All that it keeps between calls can be saved by a snapshot.
type Detector struct {
	now   []guard
	ahead []guard // where the last scan has ended
	span  float64 // the length over which the guards are nearly straight
	limit float64
	noisy bool // some guard is rounding noise

	samples [len(shares)][]float64 `fmi:"-"`
	probe   []float64              `fmi:"-"`
}

// New returns a detector of n guards. None is armed until the first [Detector.Update].
func New(n int) *Detector {
	d := &Detector{now: make([]guard, n), ahead: make([]guard, n), probe: make([]float64, n), limit: math.Inf(1)}
	for i := range d.samples {
		d.samples[i] = make([]float64, n)
	}
	for i := range d.now {
		d.now[i].value = -1
	}
	return d
}

// Arrive moves to where the last scan has ended.
func (d *Detector) Arrive() { copy(d.now, d.ahead) }

// Update gives the guards new values: those at a time before the scan's end, or those after a jump.
func (d *Detector) Update(values []float64) {
	for i, value := range values {
		d.now[i].moveTo(value)
	}
}

// Take reports whether guard i has fired, once for each time. It was faint if it had not risen
// noticeably above zero since the time before.
func (d *Detector) Take(i int) (fired, faint bool) {
	g := &d.now[i]
	if !g.fired {
		return false, false
	}
	faint = g.excursion <= max(1e-6*g.peak, 1e3*g.grain)
	g.fired, g.excursion = false, 0
	return true, faint
}

// AtZero reports whether guard i, which has just fired, is still so near zero that its sign is rounding.
func (d *Detector) AtZero(i int) bool {
	g := &d.now[i]
	return g.level-g.noise() <= g.value && g.value <= g.noise()
}

func (g *guard) noise() float64 { return min(max(1e-13*g.peak, 4*g.grain), 1e-6*g.peak) }

// Aim arms a guard that is [Detector.AtZero] if it is heading up, and disarms it if it is heading down.
// So a ball that is left a little under the floor bounces again, and a guard that goes on falling fires only once.
// It takes the guard's value now and a moment later, and reports whether they differ by more than rounding.
func (d *Detector) Aim(i int, value, later float64) (sure bool) {
	switch g := &d.now[i]; {
	case later > value:
		g.value, g.level = value, min(value, 0)
	case later < value:
		g.value, g.level = min(value, -math.SmallestNonzeroFloat64), 0
	}
	return math.Abs(later-value) > d.now[i].noise()
}

// Limit returns the longest next step in which the guards can be followed.
func (d *Detector) Limit() float64 { return d.limit }
