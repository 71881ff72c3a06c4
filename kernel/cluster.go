package kernel

import (
	"fmt"
	"reflect"
)

// A Cluster is a set of connected modules of one MoC, which one solver runs.
type Cluster struct {
	sim     *Sim
	home    *Sim // the kernel that runs it: sim, or that of a subsystem
	moc     *MoC
	master  *Cluster
	slaves  []*Cluster
	modules []*Module
	// represented says that a stand-in reads in the place of the cluster's own pins.
	represented bool

	dynamics   Dynamics
	states     map[*Pin]bool
	continuous *bool // nil until it is asked

	branch *branch // nil unless its solver has offered one

	meter    *meter // nil without a profile
	instants *Counter
}

// MoC returns the cluster's model of computation. It is nil only for the root of a model without modules.
func (c *Cluster) MoC() *MoC { return c.moc }

// Modules returns the cluster's modules in a fixed order, followed by the stand-ins of its slaves.
func (c *Cluster) Modules() []*Module { return c.modules }

// Slaves returns the clusters directly below c. Once the model is elaborated, the roots of its subsystems are among them.
func (c *Cluster) Slaves() []*Cluster { return c.slaves }

// Now returns the root scheduler's time. During elaboration that is the start time.
func (c *Cluster) Now() Time { return c.home.scheduler.now }

// Tolerance returns the relative tolerance that the host asked for, or zero.
func (c *Cluster) Tolerance() float64 { return c.sim.options.Tolerance }

// Keep adds what state points to, and all that can be reached from there, to the snapshots.
// Fields tagged `fmi:"-"` are left out, even if state points into one. Modules and signals are kept without this call.
func (c *Cluster) Keep(state any) { c.sim.keep(c.first(), state) }

// Faultf records that the model is wrong at path. Elaboration goes on, so that all faults are listed.
// The message should give the cause and then the cure.
func (c *Cluster) Faultf(path, format string, args ...any) {
	c.sim.elaboration.fault(path, format, args...)
}

// Logf sends a message about path to the host's log.
func (c *Cluster) Logf(path, format string, args ...any) {
	if m := c.first(); m.sim.options.Log != nil {
		m.home.log(m.sim, logLine{path, fmt.Sprintf(format, args...)})
	}
}

// Failf ends the simulation with an error at path. It does not return.
func (c *Cluster) Failf(path, format string, args ...any) { fail(path, format, args...) }

// FailAtf is [Cluster.Failf] for a running solver that lags behind the root scheduler. The error gives the time at.
func (c *Cluster) FailAtf(at Time, path, format string, args ...any) {
	panic(lateFault{at, &Fault{path, fmt.Sprintf(format, args...)}})
}

// Guard runs elaboration code of the module m. If that fails or panics, a fault is recorded and Guard returns.
func (c *Cluster) Guard(m *Module, run func()) {
	m.Enter()
	c.sim.elaboration.guard(run)
}

// Stop ends the simulation once the current instant has settled.
func (c *Cluster) Stop() { c.home.scheduler.stopping = true }

// A Follower brings a solver that lags behind the root scheduler up to the current time.
// It returns the solver's last own instant, which is not after now, and its next, which is after now.
// A solver without such instants returns now and [Forever].
type Follower func() (previous, next Time)

// Follow has the kernel call f whenever it hands control back to the host.
// When and how often that happens must not change any result.
func (c *Cluster) Follow(f Follower) { c.home.followers = append(c.home.followers, c.timedFollower(f)) }

// Retuned returns the event that occurs in the delta cycle after the host has changed a tunable parameter.
func (c *Cluster) Retuned() Trigger { return &c.home.retuned }

// A Proxy is a port of the master's MoC that takes the place of a slave's pin.
type Proxy struct {
	Pin  *Pin
	Port AnyPort
}

// StandIn presents the cluster to its master as one module, the pointer value.
// Each net that enters or leaves the cluster needs one proxy, of the same type and direction as the pin.
func (c *Cluster) StandIn(value any, proxies []Proxy) *Module {
	first := c.first()
	m := &Module{
		sim: c.sim, home: c.home, parent: first.parent, name: first.name, index: len(c.sim.modules),
		value: reflect.ValueOf(value), moc: c.master.moc, cluster: c.master, standsFor: c,
	}
	m.host, c.represented = m, true
	c.sim.modules = append(c.sim.modules, m)
	c.master.modules = append(c.master.modules, m)
	for _, proxy := range proxies {
		n := proxy.Pin.net
		pin := &Pin{port: proxy.Port, kind: proxy.Port.Kind(), module: m, tag: proxy.Pin.tag, net: n, standsIn: proxy.Pin}
		proxy.Port.link().pin = pin
		m.pins = append(m.pins, pin)
		if pin.kind.Direction == Writes {
			n.writer = pin
		} else {
			n.readers = append(n.readers, pin)
		}
	}
	return m
}

// first returns a module whose path can name the cluster.
func (c *Cluster) first() *Module {
	switch {
	case len(c.modules) > 0:
		return c.modules[0]
	case c.home != c.sim:
		return c.home.enclosure.module
	}
	return c.sim.modules[0]
}
