package ode

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// tdfDriver is the TDF module that stands in for a system. Each input sample is held until the next.
//
// An input that only drives states is not needed until the step after its sample. Its proxy has a delay of one,
// so that a loop through states needs no delay of its own.
type tdfDriver struct {
	*solver
	previous        kernel.Time // the last activation
	timing          *tdf.Timing `fmi:"-"`
	direct, delayed []input     `fmi:"-"`
	exported        []writer    `fmi:"-"`
	tap             *kernel.Tap `fmi:"-"`
}

func elaborateUnderTDF(c *kernel.Cluster) {
	if refuseSubsystemsUnderTDF(c) {
		return
	}
	y, ok := assemble(c)
	for _, m := range y.stoppers {
		c.Faultf(m.Path(), "under TDF, which may lag behind, a handler cannot stop the simulation; write a Held output and give it to StopOn in a DE module")
	}
	if !ok {
		return
	}
	d := &tdfDriver{solver: newSolver(y)}
	c.Keep(d)
	var proxies []kernel.Proxy
	immediate := y.immediateModules()
	for _, in := range y.inputs {
		list, delay := &d.delayed, 1
		if slices.ContainsFunc(in.pin.Readers(), func(r *kernel.Pin) bool { return immediate[r.Module()] }) {
			list, delay = &d.direct, 0
		}
		*list, proxies = append(*list, in), append(proxies, kernel.Proxy{Pin: in.pin, Port: in.reader.(inPort).sample(in.pin, delay)})
	}
	for _, m := range c.Modules() {
		for _, pin := range m.Pins() {
			if w, writes := pin.Port().(writer); writes && pin.Exported() {
				d.exported, proxies = append(d.exported, w), append(proxies, kernel.Proxy{Pin: pin, Port: w.(emitter).emit()})
			}
		}
	}
	c.Modules()[0].NewProcess(func() { d.retuned = true }, c.Retuned())
	d.monitor()
	c.StandIn(d, proxies)
}

// Setup leaves the step to the TDF modules, which may change it.
func (d *tdfDriver) Setup(s *tdf.Setup) {
	d.timing = s.Timing()
	s.AcceptChanges()
}

// Process integrates from the last sample to this one.
func (d *tdfDriver) Process() {
	now := d.timing.Now()
	if d.started {
		d.take(d.delayed, d.previous, d.retuned)
		d.runTo(now)
	}
	d.take(d.direct, now, !d.started)
	d.previous = now
	d.observe(now)
	for _, out := range d.exported {
		out.publish()
	}
	if d.tap != nil {
		d.tap.Sample(now, now.Add(d.timing.Step()))
	}
}

// take lets new samples take effect at the time t, if they differ from the old ones.
func (d *tdfDriver) take(inputs []input, t kernel.Time, anyway bool) {
	if anyway || slices.ContainsFunc(inputs, input.differs) {
		d.interrupt(t)
		for _, in := range inputs {
			in.latch()
		}
		d.settle()
	}
}

func (d *tdfDriver) runTo(t kernel.Time) {
	for d.origin.Before(t) {
		if d.plan(); t.Before(d.due) {
			return
		}
		event := d.eventDue()
		if d.complete(); event {
			d.settle()
		}
	}
}
