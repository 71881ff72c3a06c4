package kernel

import (
	"reflect"
	"unsafe"
)

// A Tap offers monitors signals that a solver holds and that are sampled at the same times.
// By default the kernel reads them after each instant; [Tap.SetCurve] and [Tap.SetTimed] choose other times.
// A nil one does nothing.
//
// A MoC needs no tap for what the root scheduler carries at its own time: inputs, heard outputs and continuous ones.
// Of two taps that offer a net, the first counts, and slaves elaborate before their masters.
type Tap struct {
	monitoring *monitoring
	cluster    *Cluster
	wanted     bool
	latest     *recorder // the last that has taken a signal; they do so one after the other

	curve func() Time
	due   Time // what curve has last returned
	moved bool // the curve asks for a sample now
	// stepwise says that the floats do not move after all. The curve only brings a subsystem up to date.
	stepwise bool

	timed, irregular bool
	tape             tape
	streams          []*stream
	// at and next are the arguments of the last Sample. They only size slices of time, so they are no state.
	at, next Time
}

// NewTap returns a tap, or nil if nothing is monitored. Call it during elaboration, and tag a field that keeps it `fmi:"-"`.
func (c *Cluster) NewTap() *Tap {
	m := c.sim.monitoring
	if m == nil || len(m.recorders) == 0 {
		return nil
	}
	c.first().mustBeElaborating()
	t := &Tap{monitoring: m, cluster: c}
	m.taps = append(m.taps, t)
	return t
}

// TapPin offers the net of a pin, whose value the solver keeps at that address. It reports whether a monitor sees it.
func TapPin[T comparable](t *Tap, pin *Pin, value *T) (wanted bool) {
	return t.addNet(pin.net, probeAt(reflect.TypeFor[T](), unsafe.Pointer(value)))
}

// AddNumber offers a number as the value of a pin's net: a continuous output, the potential of a node, the length of a queue.
// It reports whether a monitor sees it.
func (t *Tap) AddNumber(pin *Pin, read func() float64) (wanted bool) {
	return t.addNet(pin.net, numberProbe(read))
}

// AddQuantity offers a number that no port carries, such as the current in a branch.
// It reports whether a monitor sees it.
func (t *Tap) AddQuantity(path string, read func() float64) (wanted bool) {
	return t.add([]string{path}, numberProbe(read), false)
}

// TapQuantity is [Tap.AddQuantity] for a number that the solver keeps at an address, which is faster to read.
func TapQuantity(t *Tap, path string, value *float64) (wanted bool) {
	return t.add([]string{path}, probeAt(reflect.TypeFor[float64](), unsafe.Pointer(value)), false)
}

// AddFields offers the plain outputs and locals of a module.
func (t *Tap) AddFields(m *Module) {
	if t == nil {
		return
	}
	for _, v := range t.monitoring.fields[m] {
		t.addField(v)
	}
	delete(t.monitoring.fields, m)
}

// Wanted reports whether a monitor sees any of the signals offered so far. If not, the solver can drop the tap.
func (t *Tap) Wanted() bool { return t != nil && t.wanted }

// SetCurve declares that the floats move between instants. It is for solvers under the root. The kernel calls follow
// before it reads the values. That must bring them up to [Cluster.Now] without changing any result, and return the later
// time at which it wants the next sample, or [Forever]. That time must not depend on when follow is called.
func (t *Tap) SetCurve(follow func() (next Time)) {
	if t == nil {
		return
	}
	t.curve = follow
	var next Time
	if timed := t.cluster.Timed(func() { next = follow() }); timed != nil { // A solver that lags does its steps in there.
		t.curve = func() Time {
			timed()
			return next
		}
	}
}

// SetTimed declares that the solver calls [Tap.Sample] itself, as one must that runs behind or ahead of the root scheduler.
// In a subsystem the kernel reads the values after the fact, so they must stay until the next sample, and be part of the snapshots.
func (t *Tap) SetTimed() {
	if t != nil {
		t.timed = true
	}
}

// Sample reads the values of a timed tap as those of the time at, and promises that no sample comes before next.
// Monitors wait for that, so each time must be sampled soon after the solver's [Follower] has passed it.
func (t *Tap) Sample(at, next Time) {
	if t == nil {
		return
	}
	if t.at, t.next = at, next; t.irregular && at == t.monitoring.sim.scheduler.now {
		t.resample(at, next)
		return
	}
	for _, s := range t.streams {
		if s.stopTape(); !at.Before(s.next) { // It can be, after a state from an unmonitored run.
			s.next = next
			s.commit(at, settledRound, s.read(s.tracks, false))
		}
	}
}

func numberProbe(read func() float64) probe {
	return probe{kind: reflect.Float64, number: read}
}

func (t *Tap) addNet(n *net, p probe) (wanted bool) {
	if t == nil || t.monitoring.offered[n] {
		return false
	}
	t.monitoring.offered[n] = true
	return t.add(n.paths(), p, false)
}

func (t *Tap) addField(v *Variable) {
	for i := range v.Len() {
		t.add([]string{v.elementPath(i)}, v.elementProbe(i), v.Role < Input && !v.Tunable)
	}
}

// add offers a signal to each recorder. A constant is taken only by a pattern without wildcards.
func (t *Tap) add(paths []string, p probe, constant bool) (wanted bool) {
	if t == nil {
		return false
	}
	m := t.monitoring
	m.paths = append(m.paths, paths...)
	for _, r := range m.recorders {
		wanted = r.consider(t, paths, p, constant) || wanted
	}
	t.wanted = t.wanted || wanted
	return wanted
}
