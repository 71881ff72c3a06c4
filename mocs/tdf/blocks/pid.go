package blocks

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/tdf"
)

// PID is the controller Kp + Ki/s + Kd × s/(1 + Filter × s), with s = (1 - 1/z)/step. It starts at rest.
// Where the step varies, it is the time since the last sample. At a sample that an input's change has caused, the error jumps.
// Against wind-up, the integral grows only as far as takes the output to its limit.
type PID[Error, Command Float] struct {
	In         tdf.In[Error]
	Out        tdf.Out[Command]
	Step       unit.Time // Zero leaves it to the other modules.
	Kp, Ki, Kd float64
	Filter     unit.Time // The time constant that smooths the derivative.
	Min, Max   Command   // The output's limits; there are none if both are zero.

	step, latest                   float64 // latest is the error of the last sample
	integral, derivative, previous float64
	timing                         *tdf.Timing
	check                          checker
}

// Calculate checks the settings.
func (b *PID[Error, Command]) Calculate() {
	finite(&b.check, "one of Kp, Ki and Kd", b.Kp, b.Ki, b.Kd)
	finite(&b.check, "Filter", b.Filter)
	if b.Filter < 0 {
		b.check.Failf("Filter is %g s; give zero or more", float64(b.Filter))
	}
	if ordered := b.Min <= b.Max; !ordered { // An infinite limit is fine, a NaN is not.
		b.check.Failf("Min is %g and Max %g; give a Min that is not above Max, or neither", float64(b.Min), float64(b.Max))
	}
}

// Setup gives the step.
func (b *PID[Error, Command]) Setup(s *tdf.Setup) {
	offerStep(s, b.Step)
	b.timing = s.Timing()
}

// Start learns the step.
func (b *PID[Error, Command]) Start() { b.step = float64(b.timing.Step().Seconds()) }

// Process controls for one sample.
func (b *PID[Error, Command]) Process() {
	if b.timing.Varies() {
		if b.step = float64(b.timing.Elapsed().Seconds()); b.timing.Woken() && b.step > 0 {
			b.control(b.latest) // The new error has not been there since the last sample.
			b.step = 0
		}
	}
	b.latest = float64(b.In.Read())
	b.Out.Write(Command(b.control(b.latest)))
}

// control takes one step that ends with the error e, and returns the command.
func (b *PID[Error, Command]) control(e float64) float64 {
	filter := float64(b.Filter)
	if filter+b.step > 0 { // A jump in no time counts towards the next slope.
		b.derivative = (float64(filter*b.derivative) + float64(b.Kd*(e-b.previous))) / (filter + b.step)
		b.previous = e
	}
	direct := float64(b.Kp*e) + b.derivative
	integral := b.integral + float64(b.Ki*b.step*e)
	u := direct + integral
	if b.Min != 0 || b.Max != 0 {
		low, high := float64(b.Min), float64(b.Max)
		integral = max(min(b.integral, low-direct), min(integral, max(b.integral, high-direct)))
		u = max(low, min(u, high))
	}
	b.integral = integral
	return u
}
