package kernel

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"unsafe"
)

// A trial evaluates a subsystem at times and inputs that the solver around it may yet reject.
// Each evaluation starts from a snapshot of the last accepted state, and so leaves no trace of the one before.
//
// A solver inside knows only inputs that are constant between changes. From the accepted state to the trial point
// it gets a continuous input as two constants, which have the mean and the first moment of a cubic through
// the input's last four values. That is the Magnus scheme of two exponentials, of order four.
type trial struct {
	trialState
	nested  *Nested
	driving []*Gate   // the continuous inputs that something waits for
	coupled bool      // and a solver inside may be among those
	within  []*Nested // at any depth, each before those within it
	marks   []watchedWord
	levels  []watchedLevel
	fine    []float64 // scratch space, by level
}

// trialState belongs to the outside.
type trialState struct {
	tentative bool
	current   bool // the tentative state is that of the loaded inputs at the outer time at
	at        Time
	touched   bool // a mark has changed on the way to it
	instants  int  // how many have run on that way
	accepted  []byte
	logs      []logLine // of the tentative state

	from    Time       // the inner time of the accepted state
	courses []course   // by driving input
	steps   [2]float64 // the lengths of the last and of the one before; zero from before a restart

	surveyed bool     // restless is known for the accepted state
	values   []uint64 // by mark, in that state
	restless []uint8  // by mark and then by level: for how many of two nudges it has changed
	peaks    []float64
	chatter  chatter
}

type logLine struct{ path, message string }

// A watchedWord is a discrete value inside whose change is a state event.
type watchedWord struct {
	address unsafe.Pointer
	kind    reflect.Kind
}

// A watchedLevel is a float inside by which the error of the coupling is judged.
type watchedLevel struct {
	signal  anySignal
	nominal float64
}

func (l watchedLevel) read() float64 {
	l.signal.sync()
	current, _ := l.signal.storage()
	return *(*float64)(current)
}

// Drive declares that the caller, a continuous solver, moves the subsystem through time. It must not pass [Nested.Next]
// without a [Nested.React] there. Call it after [Gate.MakeContinuous] for the inputs.
//
// The kernel calls look before it reads the inside. That must load the inputs and call [Nested.Try] for the current time,
// and return what the function of [Tap.SetCurve] does.
// Drive reports whether the caller has to ask [Nested.Crossed], and whether [Nested.Error].
func (n *Nested) Drive(look func() (next Time)) (crosses, coupled bool) {
	n.look = look
	driving := slices.DeleteFunc(slices.Clone(n.inputs), func(g *Gate) bool { return !g.varies || !g.heard })
	crosses = len(driving) > 0
	coupled = crosses && slices.ContainsFunc(n.module.sim.contentsOf(n.inner).nets, (*net).moves)
	if crosses || slices.ContainsFunc(n.outputs, (*Gate).Continuous) {
		n.trial = &trial{nested: n, driving: driving, coupled: coupled}
	}
	return crosses, coupled
}

// moves reports whether a solver makes the net continuous.
func (n *net) moves() bool { return n.signal != nil && n.signal.base().continuous }

// Try evaluates the subsystem with the loaded inputs at the time t, which is not after [Nested.Next],
// and gives the continuous outputs their values. The next Try or React takes all of that back, unless [Nested.Accept] comes first.
func (n *Nested) Try(t Time) {
	if n.trial == nil {
		return
	}
	if trial := n.trial; !trial.current || trial.at != t {
		top := &n.module.sim.scheduler
		caller := top.running
		trial.run(t, false)
		trial.current, trial.at, top.running = trial.tentative, t, caller
	}
	for _, g := range n.outputs {
		if g.Continuous() {
			g.collect()
		}
	}
}

// Accept makes the last [Nested.Try] the subsystem's state.
func (n *Nested) Accept() {
	t := n.trial
	if t == nil || !t.tentative {
		return
	}
	t.tentative, t.current = false, false
	t.watchChatter()
	for _, line := range t.logs {
		n.outer.log(n.module.sim, line)
	}
	t.logs = t.logs[:0]
	if step := n.inner.scheduler.now.secondsAfter(t.from); step > 0 {
		for i, g := range t.driving {
			c := &t.courses[i]
			c.slope, c.bend = c.differences(*g.level(), step, t.steps[0])
		}
		t.steps = [2]float64{step, t.steps[0]}
	}
	t.note()
}

// Restart says that the continuous inputs may have jumped or changed their slope, so that their past tells nothing.
func (n *Nested) Restart() {
	if n.trial != nil {
		n.trial.steps = [2]float64{}
	}
}

// Crossed reports whether something discrete inside has changed between the accepted state and the last [Nested.Try]:
// a signal, a module's field, or whether an event is pending. What changes with every change of an input does not count.
func (n *Nested) Crossed() bool {
	t := n.trial
	return t != nil && (t.touched || t.changed())
}

func (t *trial) changed() bool {
	for i := 0; t.surveyed && i < len(t.marks); i++ {
		if t.restless[i] < 2 && t.marks[i].read() != t.values[i] {
			return true
		}
	}
	return false
}

// Error estimates how far the last [Nested.Try] is off, relative to the size of the values inside,
// because the solvers there have not seen the whole course of the continuous inputs. It is the error of a lower order.
// Busy says that they had several instants of their own on the way, between which an output may have had a pulse.
func (n *Nested) Error() (relative float64, busy bool) {
	const smallest = 1e-6
	t := n.trial
	if t == nil || !t.coupled || !t.tentative || n.state.obeyed.paused {
		return 0, false
	}
	busy = t.instants > 1
	for i, level := range t.levels {
		t.fine[i] = level.read()
	}
	t.run(n.outerTime(n.inner.scheduler.now), true)
	for i, level := range t.levels {
		if t.restless[len(t.marks)+i] < 2 {
			relative = max(relative, math.Abs(level.read()-t.fine[i])/max(cmp.Or(level.nominal, smallest), t.peaks[i], math.Abs(t.fine[i])))
		}
	}
	return relative, busy
}

func (g *Gate) level() *float64 { return (*float64)(g.cell) }

func (w watchedWord) read() uint64 {
	if w.kind == reflect.String {
		return uint64(emptyPath.with(*(*string)(w.address)))
	}
	return bitsAt(w.kind, w.address)
}

// run goes from the accepted state to the outer time end. A rough run takes the input as one constant.
func (t *trial) run(end Time, rough bool) {
	n, sc := t.nested, &t.nested.inner.scheduler
	if n.state.obeyed.paused {
		return
	}
	if !t.surveyed && n.inner.progress.started && len(t.driving) > 0 {
		t.survey()
	}
	t.begin()
	n.handOver(false)
	if end = end.Sub(n.state.lag); !n.inner.progress.started {
		n.runInstant()
	}
	if t.coupled && sc.now.Before(end) {
		t.integrate(end, rough)
	}
	if sc.now.Before(end) {
		sc.now = end
	}
	n.handOver(true)
	n.followInside()
	t.align()
}

// align takes the subsystems within from their own trial points to the present.
func (t *trial) align() {
	for _, n := range t.within {
		if n.look != nil {
			n.look()
		}
		if n.trial == nil {
			n.setClock()
		}
	}
}

func (t *trial) begin() {
	if t.tentative {
		t.nested.restore(t.accepted)
	} else {
		t.accepted = t.nested.save(t.accepted)
	}
	t.tentative, t.current, t.touched, t.logs = true, false, false, t.logs[:0]
}

// drop returns to the accepted state.
func (t *trial) drop() {
	if t != nil && t.tentative {
		t.nested.restore(t.accepted)
		t.tentative, t.current, t.touched, t.logs = false, false, false, t.logs[:0]
	}
}

// note remembers what trials will be compared with. The state is accepted.
func (t *trial) note() {
	if t == nil {
		return
	}
	t.from, t.surveyed, t.touched = t.nested.inner.scheduler.now, false, false
	t.align()
	for i, g := range t.driving {
		current, _ := g.inner.signal.storage()
		t.courses[i].value = *(*float64)(current)
	}
	for i, mark := range t.marks {
		t.values[i] = mark.read()
	}
	for i := 0; t.nested.inner.progress.started && i < len(t.levels); i++ {
		t.peaks[i] = max(t.peaks[i], math.Abs(t.levels[i].read()))
	}
}

// survey finds what changes whenever an input does, such as a count of the changes, by nudging the inputs up and down.
// A comparator that stands at its threshold changes for only one of the two.
func (t *trial) survey() {
	const noticeable = 1e-9
	clear(t.restless)
	for _, towards := range [...]float64{math.Inf(1), math.Inf(-1)} {
		t.begin()
		for i, level := range t.levels {
			t.fine[i] = level.read()
		}
		for i, g := range t.driving {
			t.give(g, math.Nextafter(t.courses[i].value, towards))
		}
		t.nested.inner.scheduler.settle()
		t.align()
		for i, mark := range t.marks {
			if mark.read() != t.values[i] {
				t.restless[i]++
			}
		}
		for i, level := range t.levels {
			if math.Abs(level.read()-t.fine[i]) > noticeable*max(t.peaks[i], 1e-6) {
				t.restless[len(t.marks)+i]++
			}
		}
	}
	t.surveyed = true
}

// log passes a line on towards the host, as far as a subsystem that is at a trial point.
func (s *Sim) log(top *Sim, line logLine) {
	for n := s.enclosure; n != nil; n = n.outer.enclosure {
		if t := n.trial; t != nil && t.tentative {
			t.logs = append(t.logs, line)
			return
		}
	}
	if top.options.Log != nil {
		top.options.Log(line.path, line.message)
	}
}
