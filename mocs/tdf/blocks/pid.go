package blocks

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/tdf"
)

// PID is the controller Kp + Ki/s + Kd × s/(1 + Filter × s), with s = (1 - 1/z)/step. It starts at rest.
// Where the step varies, it is the time since the last sample.
// Against wind-up, the integral grows only as far as takes the output to its limit.
type PID[Error, Command Float] struct {
	In         tdf.In[Error]
	Out        tdf.Out[Command]
	Step       unit.Time // Zero leaves it to the other modules.
	Kp, Ki, Kd float64
	Filter     unit.Time // The time constant that smooths the derivative.
	Min, Max   Command   // The output's limits; there are none if both are zero.

	step                           float64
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
	e, filter := float64(b.In.Read()), float64(b.Filter)
	if b.timing.Varies() {
		b.step = float64(b.timing.Elapsed().Seconds())
	}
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
	b.Out.Write(Command(u))
}
