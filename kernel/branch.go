package kernel

import (
	"fmt"
	"slices"
	"time"
)

// mostHeldLines bounds the memory of a branch that logs while it waits for its turn.
const mostHeldLines = 1 << 16

// A branch is a cluster directly under the root, with its slaves, that can catch up beside others.
// What it then does to the rest of the simulation is held back until its turn, so that all happens in the order of one core.
type branch struct {
	cluster     *Cluster
	catchUp     func()
	follow      Follower
	follower    int // its place among the Sim's
	independent bool

	modules []*Module
	signals []*signalBase // those that it writes
	streams []*stream     // of its timed taps

	// apart takes the place of the Sim while it catches up. It receives the running module, the log and the written signals.
	apart   *Sim
	banks   []bank // one for each signal, in place of those that it shares with others
	ahead   bool   // it has caught up before its turn
	lines   []logLine
	dropped int
	failure any
	sampled []Time // by stream: where it stood before

	cost        time.Duration // of catching up, as a moving average
	longestSpan float64       // the most seconds that it has caught up at once
	at, next    Time          // it has nothing to do from the one to just before the other
}

// Branch is [Cluster.Follow] for a solver under the root whose heavy work may run beside that of other clusters.
//
// catchUp does that work up to [Cluster.Now]; a second call at one time does nothing. The follower and, after the start time,
// each process of the cluster must begin with it, so that the kernel can call it earlier and on another goroutine.
// It may run the cluster's modules and slaves, write the cluster's own signals, sample its taps, count and fail.
// It must not read a continuous signal, notify an event or stop the simulation. Other signals are as in the current delta cycle.
func (c *Cluster) Branch(catchUp func(), f Follower) {
	c.first().mustBeElaborating()
	if c.master == c.sim.root {
		c.branch = &branch{cluster: c, catchUp: catchUp, follow: f, follower: len(c.sim.followers)}
	}
	c.Follow(f)
}

// Independent reports whether the cluster is one of several branches that can run at the same time, so that it pays to lag.
// The answer is known once the model runs, and depends on nothing but the model.
func (c *Cluster) Independent() bool { return c.branch != nil && c.branch.independent }

// RunAt runs work that a lagging solver does for the time at. If that fails or panics, the error gives this time.
func (c *Cluster) RunAt(at Time, run func()) {
	finished := false
	defer func() {
		if finished {
			return
		}
		switch failure := portable(recover(), c.running()).(type) {
		case *Fault:
			panic(lateFault{at, failure})
		default:
			panic(failure)
		}
	}()
	run()
	finished = true
}

// running returns the module whose code runs, as the cluster sees it.
func (c *Cluster) running() *Module { return c.first().sim.scheduler.running }

// leave diverts all that the branch shares with others.
func (b *branch) leave() {
	if b.apart == nil {
		b.apart = &Sim{options: b.cluster.sim.options}
		b.banks = make([]bank, len(b.signals))
		if b.apart.options.Log != nil {
			b.apart.options.Log = b.holdLine
		}
	}
	b.pointAt(b.apart)
	b.ahead, b.sampled = true, b.sampled[:0]
	for _, s := range b.streams {
		next := s.next
		if s.tape != nil {
			next = s.tape.next
		}
		b.sampled = append(b.sampled, next)
	}
}

func (b *branch) pointAt(s *Sim) {
	for _, m := range b.modules {
		m.sim = s
	}
	for i, signal := range b.signals {
		if s == b.apart {
			b.banks[i], signal.bank = bank{scheduler: &s.scheduler}, &b.banks[i]
		} else {
			signal.bank = s.scheduler.signals[signal.id].bank
		}
	}
}

func (b *branch) holdLine(path, message string) {
	if len(b.lines) < mostHeldLines {
		b.lines = append(b.lines, logLine{path, message})
	} else {
		b.dropped++
	}
}

// takeTurn passes on what the branch has held back.
func (b *branch) takeTurn() {
	s, held := b.cluster.sim, &b.apart.scheduler
	if held.running != nil {
		s.scheduler.running = held.running
	}
	for _, id := range held.updates {
		s.scheduler.signals[id].requestUpdate()
	}
	for _, line := range b.lines {
		s.options.Log(line.path, line.message)
	}
	if b.dropped > 0 {
		s.options.Log(b.cluster.first().Path(), fmt.Sprintf("%d more messages of its cluster were dropped", b.dropped))
	}
	failure := b.failure
	if b.forgetHeld(); failure != nil {
		panic(failure)
	}
}

// missTurn takes back the samples of a branch that one core would not have reached before the run failed.
func (b *branch) missTurn() {
	for i, s := range b.streams {
		s.stopTape()
		for len(s.stamps) > 0 && !s.stamps[len(s.stamps)-1].time.Before(b.sampled[i]) {
			s.dropLast()
		}
		s.next = b.sampled[i]
	}
	b.forgetHeld()
}

func (b *branch) forgetHeld() {
	held := &b.apart.scheduler
	held.running, held.updates = nil, held.updates[:0]
	b.ahead, b.lines, b.dropped, b.failure = false, slices.Delete(b.lines, 0, len(b.lines)), 0, nil
}

// remindBranches lets a solver whose probes keep it from lagging set its alarm, which a state from a run without them lacks.
func (s *Sim) remindBranches() (err error) {
	if s.monitoring == nil || !s.progress.started {
		return nil
	}
	defer s.catch(&err)
	for _, c := range s.root.slaves {
		if c.Independent() {
			c.branch.follow()
		}
	}
	return nil
}
