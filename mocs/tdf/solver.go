package tdf

import (
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// blockBudget is roughly how many samples the blocks of all nets of a cluster hold together.
const blockBudget = 1 << 20

// solver runs a cluster behind the kernel's time, and catches up only when the difference could be seen:
// when an input changes, when a heard output is due, and when the host takes over.
type solver struct {
	progress progress
	schedule schedule
	foreseen []*actor // the sources that run ahead of the schedule
	cluster  *kernel.Cluster
	timebase *timebase
	buffers  []storage
	horizon  int64 // ticks that the buffers have room for
	graph    *graph
	alarms   []int64 // the steps at which the kernel must call
	alarm    *kernel.Event
	// sprawling says that buffers hold samples beyond their saved part. It is not restored,
	// so it shows when a state has been restored over a run that failed.
	sprawling bool
}

// progress is the solver's own state.
type progress struct {
	tick           int64 // the last that has been run
	compacted      int64 // the tick at which the buffers were last compact
	foreseen       int64 // the tick up to which sources have run ahead
	previous, next kernel.Time
}

func newSolver(g *graph) {
	c := g.cluster
	s := &solver{
		progress: progress{tick: -1, compacted: -1, foreseen: -1, next: c.Now()},
		cluster:  c, timebase: g.timebase,
		horizon: g.horizon(), graph: g, alarms: g.alarms(),
	}
	c.Keep(&s.progress)
	g.timebase.scratch = make([]unit.Time, maxBlock)
	if b := g.timebase; b.exact {
		b.fraction = fractionOf(b.start, b.tick)
	}
	for _, out := range g.outputs {
		out.allocate(s)
	}
	for _, a := range g.actors {
		c.Keep(&a.fired)
	}
	g.setClocks()
	s.addProcesses(c.Modules()[0])
	c.Branch(s.catchUp, s.follow)
	g.monitor()
	var scheduled []*group
	for _, group := range g.groups {
		if a := group.actors[0]; a.foreseeable() {
			s.foreseen = append(s.foreseen, a)
		} else {
			scheduled = append(scheduled, group)
		}
	}
	s.schedule = newSchedule(scheduled)
	s.schedule.prepare()
}

func (g *graph) setClocks() {
	for i, m := range g.cluster.Modules() {
		timing := Timing{g.actors[i], g.timebase}
		m.SetClock(func() unit.Time { return timing.timebase.seconds(timing.tick()) })
	}
}

// horizon returns the ticks in which the fastest net passes one block of samples.
func (g *graph) horizon() int64 {
	block := int64(min(max(blockBudget/(len(g.outputs)+1), 8), maxBlock))
	horizon := int64(maxPeriod)
	for _, out := range g.outputs {
		e := out.end()
		horizon = min(horizon, block*e.actor.step/e.rate)
	}
	return max(horizon, 1)
}

// alarms returns the steps of the heard outputs and of the modules whose fields the host watches.
func (g *graph) alarms() []int64 {
	steps := stepsOf(g.heard)
	for i, m := range g.cluster.Modules() {
		switch a := g.actors[i]; {
		case !m.Watched():
		case a.lag > 0 || a.lead > 0:
			return []int64{1}
		default:
			steps = append(steps, a.step)
		}
	}
	slices.Sort(steps)
	return slices.Compact(steps)
}

func (s *solver) addProcesses(m *kernel.Module) {
	ring := s.ring
	if len(s.alarms) == 1 && s.timebase.exact { // A timer costs less than an event that is notified each time.
		ring, s.alarm = s.catchUp, m.NewTimer(s.timebase.at(s.alarms[0]), s.timebase.span(s.alarms[0]))
	} else {
		s.alarm = m.NewEvent()
	}
	m.NewProcess(func() {
		s.graph.startModules()
		ring()
	}).Wake()
	m.NewProcess(ring, s.alarm)
	for _, sampler := range s.graph.samplers {
		if sampler.readDirectly(s.alarms) {
			continue
		}
		m.NewProcess(func() {
			s.catchUp()
			sampler.hold()
		}, sampler.trigger())
	}
}

func (g *graph) startModules() {
	for _, sampler := range g.samplers {
		sampler.start()
	}
	for _, m := range g.cluster.Modules() {
		if module, ok := m.Value().(interface{ Start() }); ok {
			m.Enter()
			module.Start()
		}
	}
}

// ring catches up, and asks to be called when the next heard sample is due.
func (s *solver) ring() {
	s.catchUp()
	if len(s.alarms) == 0 {
		return
	}
	p := &s.progress
	if tick := nextDue(s.alarms, p.tick); tick == p.tick+1 {
		s.alarm.NotifyAt(p.next)
	} else {
		s.alarm.NotifyAt(s.timebase.at(tick))
	}
}

func (s *solver) follow() (previous, next kernel.Time) {
	s.catchUp()
	if s.progress.compacted < s.progress.tick {
		s.compact()
	}
	return s.progress.previous, s.progress.next
}

// catchUp runs all ticks up to and including the kernel's time.
func (s *solver) catchUp() {
	p, now := &s.progress, s.cluster.Now()
	if now.Before(p.next) {
		return
	}
	target := p.tick + 1
	if p.previous = p.next; s.timebase.exact {
		p.next = p.next.Add(s.timebase.tick)
	} else {
		p.next = s.timebase.at(target + 1)
	}
	if !now.Before(p.next) {
		target = s.timebase.tickAt(now)
		p.previous = s.timebase.at(target)
		p.next = s.timebase.at(target + 1)
	}
	if s.sprawling && p.compacted == p.tick {
		for _, b := range s.buffers {
			b.scrub()
		}
	}
	for p.tick < target {
		if p.tick == p.compacted+s.horizon {
			s.compact()
		}
		p.tick, s.sprawling = min(target, p.compacted+s.horizon), true
		if p.tick > p.foreseen {
			s.foresee()
		}
		s.schedule.runTo(p.tick)
	}
}

func (s *solver) compact() {
	s.takeBackForeseen()
	for _, b := range s.buffers {
		b.compact()
	}
	s.progress.compacted, s.sprawling = s.progress.tick, false
}
