package sph

import (
	"math"

	"gonum.org/v1/gonum/unit"
)

// A declaration is an element's view of its envelope.
type declaration struct {
	*envelope
	path string
}

// require reports a fault of the element, or ends the run if that has begun.
func (d declaration) require(holds bool, format string, args ...any) {
	switch {
	case holds:
	case d.running:
		d.cluster.FailAtf(d.timing.Now(), d.path, format, args...)
	default:
		d.faulty = true
		d.cluster.Faultf(d.path, format, args...)
	}
}

func (d declaration) positive(name string, x float64) {
	if !(x > 0 && x <= math.MaxFloat64) {
		d.require(false, "its %s is %g; give one that is finite and above zero", name, x)
	}
}

func (d declaration) notNegative(name string, x float64) {
	if !(x >= 0 && x <= math.MaxFloat64) {
		d.require(false, "its %s is %g; give one that is finite and not negative", name, x)
	}
}

func (d declaration) finite(name string, x float64) float64 {
	if !(math.Abs(x) <= math.MaxFloat64) {
		d.require(false, "its %s is %g; give a finite one", name, x)
	}
	return x
}

func (d declaration) size(length, width, height unit.Length) vector {
	d.positive("Length", float64(length))
	d.positive("Width", float64(width))
	d.positive("Height", float64(height))
	return vector{X: float64(length), Y: float64(width), Z: float64(height)}
}

// onLayout runs f once the parts have their places and the joints their doors.
func (d declaration) onLayout(f func()) { d.afterLayout = append(d.afterLayout, f) }

// onFill runs f once the envelope has its liquid.
func (d declaration) onFill(f func()) { d.afterFill = append(d.afterFill, f) }

// onOutput runs f at each sample.
func (d declaration) onOutput(f func()) { d.outputs = append(d.outputs, f) }

// onInput runs f at each sample, after all outputs are written. It finds all doors open and without dye.
func (d declaration) onInput(f func()) { d.inputs = append(d.inputs, f) }
