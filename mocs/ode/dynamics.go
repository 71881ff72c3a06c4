package ode

import (
	"cmp"
	"math"
	"reflect"
	"slices"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/difference"
	"github.com/fmugen/fmugen/mocs/internal/newton"
)

// dynamics implements [kernel.Dynamics] by differences. Its results are the values of pins, then the rates of the states.
type dynamics struct {
	*solver
	pins  []*kernel.Pin // the continuous ones, states first
	index map[*kernel.Pin]int
}

// A direction says how fast the time, the states and some inputs move.
type direction struct {
	time   float64
	states []float64
	inputs []movedInput
}

type movedInput struct {
	value        reflect.Value
	start, speed float64
}

func newDynamics(s *solver) *dynamics {
	d := &dynamics{solver: s, index: map[*kernel.Pin]int{}}
	for _, slot := range slices.Concat(s.states, s.outs) {
		d.pins = append(d.pins, slot.pin)
	}
	for _, u := range s.unknowns {
		if u.written == nil {
			d.pins = append(d.pins, u.pin)
		}
	}
	for i, pin := range d.pins {
		d.index[pin] = i
	}
	return d
}

func (d *dynamics) States() []*kernel.Pin { return d.pins[:len(d.states):len(d.states)] }

func (d *dynamics) Slope(pin *kernel.Pin) float64 {
	i, isContinuous := d.index[pin]
	if !isContinuous {
		return 0
	}
	d.shown, d.clockRead = false, false // The rates are not part of a restored state.
	if d.observe(d.cluster.Now()); i < len(d.states) {
		return d.rates[i]
	}
	reach := max(d.stepper.Proposal(), 1e-3)
	if d.clockRead { // The steps say nothing of an Out that follows the time, and long differences could span whole periods.
		reach = max(1e-3, 1e-6*math.Abs(d.time))
	}
	return d.along(direction{time: 1, states: slices.Clone(d.rates)}, reach)[i]
}

func (d *dynamics) Differentiate(seed func(*kernel.Pin) float64, report func(pin *kernel.Pin, value, rate float64)) {
	d.observe(d.cluster.Now())
	var way direction
	reach := math.Inf(1)
	limit := func(pin *kernel.Pin, value, speed float64) {
		reach = min(reach, max(math.Abs(value), cmp.Or(pin.Nominal(), 1))/math.Abs(speed))
	}
	for i, state := range d.states {
		way.states = append(way.states, seed(state.pin))
		limit(state.pin, *state.value, way.states[i])
	}
	for _, in := range d.inputs {
		if value := in.reader.(inPort).latchedValue(); value.CanFloat() {
			way.inputs = append(way.inputs, movedInput{value, value.Float(), seed(in.pin)})
			limit(in.pin, value.Float(), seed(in.pin))
		}
	}
	if math.IsInf(reach, 1) { // Nothing moves.
		reach = 1
	}
	results := d.along(way, reach)
	for i, pin := range d.pins {
		if i < len(d.states) {
			report(pin, way.states[i], results[len(d.pins)+i])
		} else {
			report(pin, results[i], 0)
		}
	}
}

// along differentiates all results along a direction. They may change altogether over the distance reach.
func (d *dynamics) along(way direction, reach float64) []float64 {
	now := d.cluster.Now()
	t, x := d.clockAt(now), make([]float64, len(d.states))
	d.stepper.At(d.offsetOf(now), x)
	moveInputs := func(distance float64) {
		for _, in := range way.inputs {
			if in.speed != 0 {
				in.value.SetFloat(in.start + distance*in.speed)
			}
		}
	}
	derivatives := make([]float64, len(d.pins)+len(d.states))
	difference.Forward(derivatives, reach, func(distance float64, dst []float64) (ok bool) {
		defer func() { _ = recover() }() // A point out of the model's range is left out.
		moveInputs(distance)
		for i := range x {
			d.point[i] = x[i] + distance*way.states[i]
		}
		moved := t + distance*way.time
		if outcome, _ := d.evaluate(moved, d.point, d.algebra.aside()); outcome != newton.Solved || moved > d.ceiling {
			return false
		}
		for i, pin := range d.pins {
			dst[i] = *pin.Port().(variable).address()
		}
		copy(dst[len(d.pins):], d.rates)
		return true
	})
	for _, in := range way.inputs {
		in.value.SetFloat(in.start)
	}
	d.shown = false
	d.observe(now)
	if i := firstNotFinite(derivatives); i >= 0 {
		d.cluster.Failf(d.pins[i%len(d.pins)].Path(), "it has no derivative here; %s", domainCure)
	}
	return derivatives
}
