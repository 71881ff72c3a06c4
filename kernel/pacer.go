package kernel

// Sync says how a [Processor] keeps in step with the rest of the model. It changes the speed, never a result.
type Sync int32

// The modes of synchronisation.
const (
	// AutoSync is the cheapest mode that is correct: PredictableEvents for one processor, UnpredictableEvents for the others.
	AutoSync Sync = iota
	// FullSync makes each cycle in which the processor works an instant of the scheduler.
	FullSync
	// UnpredictableEvents lets the processor run ahead, and rolls it back if an event turns out to lie in its past.
	UnpredictableEvents
	// PredictableEvents lets the processor run up to the next scheduled event or communication point.
	// That is known only once all other processors have run, so one processor of a model can have this mode.
	PredictableEvents
)

// Items makes Sync an enumeration.
func (Sync) Items() map[int64]string {
	return map[int64]string{0: "auto", 1: "FS", 2: "UE", 3: "PE"}
}

// A Processor is a clocked machine that needs the rest of the model in only a few of its cycles, at times that nobody
// can tell without running it. Cycle n happens n periods after the start, before all else at that instant.
type Processor interface {
	// Run goes on until it has done the cycle until, and stops early only before a cycle that needs the model.
	// It returns the last cycle done, and the next in which the processor does more than wait: math.MaxUint64 for none.
	// Nothing else happens in the model during the cycles before until, unless Speculate has done them before; so these may use shared memory.
	Run(until uint64) (done, next uint64)
	// Speculate takes a checkpoint and then does as Run does, but may also stop early after any cycle.
	Speculate(until uint64) (done, next uint64)
	// Rollback returns to the checkpoint. No other method has been called since Speculate.
	Rollback()
	// Access runs the cycle that needs the model. Its time is now.
	Access()
}

// The bounds of how many cycles a processor speculates at a time. The number doubles until a rollback wastes the work.
const (
	shortestReach = 16
	longestReach  = 1 << 16
)

// lastCycle leaves room for sums of cycles.
const lastCycle = 1 << 62

// A Pacer runs a [Processor] in step with the root scheduler. Tag a field that keeps it `fmi:"-"`.
type Pacer struct {
	state         pacerState
	processor     Processor
	module        *Module
	sync          Sync
	chosen        bool // by the model, not by the kernel
	start, period Time
	rate          float64
	rollbacks     *Counter
}

type pacerState struct {
	done, next uint64
	due        Time // of the cycle next
	reach      uint64
	speculated bool // since the last checkpoint nothing has disturbed the processor
	accessing  bool // it is in the middle of a cycle
}

// Pace has the kernel run the processor, with one cycle in each period. Call it during elaboration.
func (m *Module) Pace(processor Processor, period Time, sync Sync) *Pacer {
	m.mustBeElaborating()
	if period.Before(TimeOf(1e-12)) || period == Forever() {
		fail(m.Path(), "a processor's cycle of %v is impossible; it must be a picosecond or more", period)
	}
	if _, known := sync.Items()[int64(sync)]; !known {
		fail(m.Path(), "%d is no mode of synchronisation; choose 0 (auto), 1 (FS), 2 (UE) or 3 (PE)", sync)
	}
	p := &Pacer{
		state:     pacerState{reach: shortestReach, due: Forever()},
		processor: processor, module: m, sync: sync, chosen: sync != AutoSync,
		start: m.home.scheduler.now, period: period, rate: 1 / float64(period.Seconds()),
		rollbacks: m.home.root.Counter("rollbacks"),
	}
	m.sim.keep(m, &p.state)
	m.home.root.Follow(p.edges)
	if m.home != m.sim && sync != FullSync { // A subsystem cannot predict the events around it.
		p.sync = UnpredictableEvents
	}
	m.home.addPacer(p)
	return p
}

// Sync returns the mode in use. It is final once the model is elaborated.
func (p *Pacer) Sync() Sync { return p.sync }

// CatchUp brings the processor to the current time, back or forth. Call it before you read or change the processor's state.
func (p *Pacer) CatchUp() {
	s, now := &p.state, p.cycleAt(p.module.home.scheduler.now)
	if s.accessing {
		return
	}
	if s.speculated && s.done > now {
		p.processor.Rollback()
		p.rollbacks.Add(1)
		s.reach = max(s.reach/4, shortestReach)
	}
	s.done, _ = p.processor.Run(now)
	s.speculated = false
}

// lead lets the processor get as far as its mode allows, and notes when it has to meet the scheduler.
// Only PredictableEvents uses the horizon, before which nothing else happens.
func (p *Pacer) lead(horizon Time) {
	s := &p.state
	switch {
	case p.sync == FullSync:
		s.done, s.next = p.processor.Run(s.done)
	case p.sync == PredictableEvents:
		s.done, s.next = p.processor.Run(p.cycleAt(horizon))
	case s.speculated:
		return
	default:
		s.done, s.next = p.processor.Speculate(s.done + s.reach)
		s.speculated = true
	}
	if s.due = Forever(); s.next < lastCycle {
		s.due = p.timeOf(s.next)
	}
}

// meet runs the cycle that is due now.
func (p *Pacer) meet() {
	s := &p.state
	if s.speculated {
		s.reach = min(2*s.reach, longestReach)
	}
	s.speculated = false
	if s.done, _ = p.processor.Run(s.next); s.done < s.next {
		p.module.Enter()
		s.accessing = true
		p.processor.Access()
		s.done, s.accessing = s.next, false
	}
}

// edges is a [Follower]. Each cycle counts as an instant, so that all modes round a communication point alike.
func (p *Pacer) edges() (previous, next Time) {
	previous = p.timeOf(p.cycleAt(p.module.home.scheduler.now))
	return previous, previous.Add(p.period)
}

func (p *Pacer) timeOf(cycle uint64) Time { return p.start.Add(p.period.Mul(int64(cycle))) }

// cycleAt returns the last cycle that is not after t.
func (p *Pacer) cycleAt(t Time) uint64 {
	estimate := t.secondsAfter(p.start) * p.rate
	if !(estimate < lastCycle) {
		fail(p.module.Path(), "the processor cannot count its cycles up to %v; the limit is %g", t, float64(lastCycle))
	}
	cycle := uint64(estimate)
	at := p.timeOf(cycle)
	for ; t.Before(at); at = at.Sub(p.period) {
		cycle--
	}
	for at = at.Add(p.period); !t.Before(at); at = at.Add(p.period) {
		cycle++
	}
	return cycle
}
