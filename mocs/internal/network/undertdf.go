package network

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// One step may turn a transient that is much faster than it into an overshoot of up to 21 %. So the time to the next sample
// is cut into pieces after a jump, and where the relative error would be above roughest. That leaves 0.21⁴, of the right sign.
const (
	pieces   = 4
	roughest = 0.01
)

// tdfDriver is the TDF module that stands in for a system. It takes one step from each sample to the next,
// unless a corner, a crossing, a limit on the step or a tolerance asks for more.
type tdfDriver struct {
	*solver
	span     kernel.Time // from the last sample to this one
	gauged   []float64   // by exposure: its last sample, which in a subsystem is read again after a rollback
	timing   *tdf.Timing `fmi:"-"`
	stepped  []input     `fmi:"-"`
	ramped   []input     `fmi:"-"`
	exported []func()    `fmi:"-"`
}

func elaborateUnderTDF(c *kernel.Cluster, view View) {
	s := newSolver(c, view)
	if s == nil {
		return
	}
	s.controlled = s.system.tolerance != 0
	d := &tdfDriver{solver: s, gauged: make([]float64, len(s.system.exposures))}
	var proxies []kernel.Proxy
	stepped := s.system.steppedSignals()
	for _, in := range s.outer {
		read, port := in.pin.Port().(Reader).sample(in.pin)
		in.read, proxies = read, append(proxies, kernel.Proxy{Pin: in.pin, Port: port})
		if _, steps := slices.BinarySearch(stepped, in.of); steps {
			d.stepped = append(d.stepped, in)
		} else {
			d.ramped, s.ramps = append(d.ramped, in), append(s.ramps, ramp{of: in.of})
		}
	}
	export := func(pin *kernel.Pin, write func(), port kernel.AnyPort) {
		if pin.Exported() {
			d.exported, proxies = append(d.exported, write), append(proxies, kernel.Proxy{Pin: pin, Port: port})
		}
	}
	for i, out := range s.system.outputs {
		write, port := out.port.emit(func() float64 { return sum(s.forms[i], s.start.x) })
		export(kernel.PinOf(out.port), write, port)
	}
	for _, pin := range s.helds {
		write, port := pin.Port().(holder).emit()
		export(pin, write, port)
	}
	d.monitor()
	c.Keep(d)
	c.Modules()[0].NewProcess(func() { d.retuned = true }, c.Retuned())
	c.StandIn(d, proxies)
}

// Setup leaves the step to the TDF modules, which may change it.
func (d *tdfDriver) Setup(s *tdf.Setup) {
	d.timing = s.Timing()
	s.AcceptChanges()
}

// Start makes the TDF step the usual one, unless errors choose the steps.
func (d *tdfDriver) Start() {
	if !d.controlled && !d.timing.Varies() {
		d.rung = d.rungAbove(float64(d.timing.Step().Seconds()))
	}
}

// Process integrates from the last sample to this one.
func (d *tdfDriver) Process() {
	now, woken := d.timing.Now(), false
	if d.timing.Varies() { // One step to the next sample may then be far too long.
		d.controlled, woken = true, d.timing.Woken()
	}
	for i, in := range d.ramped {
		r := &d.ramps[i]
		if r.from = r.to; !woken { // What an event brings has not been coming since the last sample.
			r.to = in.read()
		}
		if !d.started {
			r.from = r.to
		}
	}
	if d.rampStart, d.rampPassed = d.origin, 0; now != d.origin && d.started {
		if span := now.Sub(d.origin); span != d.span {
			d.span, d.rampLength = span, float64(span.Seconds())
		}
	}
	if d.retuned {
		if d.retune(); d.started {
			d.settle()
		}
	}
	if d.started && !d.cruise(now) {
		d.integrate(now)
	}
	if woken && d.jump() || !d.started || slices.ContainsFunc(d.stepped, d.differs) {
		for _, in := range d.stepped {
			d.signals[in.of] = in.read()
		}
		d.started = true
		d.settle()
	}
	for _, write := range d.exported {
		write()
	}
}

// jump gives the ramped inputs their new samples at once, and reports whether any differs.
func (d *tdfDriver) jump() (differs bool) {
	for i, in := range d.ramped {
		r, value := &d.ramps[i], in.read()
		differs, r.from, r.to = differs || value != r.to, value, value
	}
	return differs
}

// cruise goes to the sample at now if nothing but a plain step of a linear system lies before it. It is a short cut for integrate.
func (d *tdfDriver) cruise(now kernel.Time) bool {
	h := d.rampLength
	if d.controlled || d.calm < calmSteps || len(d.devices)+len(d.toggles)+len(d.delays) > 0 || d.failure.kind != sound ||
		!d.origin.Before(now) || !now.Before(d.corner) || h > d.maxStep || h > d.ladder[d.rung].length || d.rung == 0 {
		return false
	}
	if d.try(h, false, false).kind != sound {
		return false
	}
	if worst := d.formula.Assess(d.endRate, d.peaks, d.start.q, d.middle.q, d.end.q, d.rate); !(worst <= roughest*roughest) {
		return false
	}
	d.planCount.Add(1)
	d.coverage.plan(d.cache)
	d.advance()
	d.moveTo(now)
	return true
}

// integrate goes to the sample at now.
func (d *tdfDriver) integrate(now kernel.Time) {
	for left := int64(0); d.origin.Before(now); { // left counts the pieces
		if left == 0 && !d.controlled && d.rough(now) {
			left = pieces
		}
		end := now
		if left > 1 {
			end = now.Sub(now.Sub(d.origin).Mul(left - 1).Div(left))
		}
		if d.stepTowards(end) {
			left = 0
		} else if left > 0 && d.origin == end {
			left--
		}
	}
}

// rough reports whether one step up to now would follow a jump or be far out. If not, that step is planned.
func (d *tdfDriver) rough(now kernel.Time) bool {
	if d.back == 0 {
		return true
	}
	if d.plan(now); d.failure.kind == sound && d.roughness > roughest {
		d.planned = false
	}
	return !d.planned
}

// stepTowards completes one plan, and reports whether it has ended in an event.
func (d *tdfDriver) stepTowards(deadline kernel.Time) (event bool) {
	d.plan(deadline)
	event = d.eventDue()
	if d.complete(); event {
		d.settle()
	}
	return event
}
