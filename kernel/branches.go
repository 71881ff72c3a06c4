package kernel

import (
	"cmp"
	"slices"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/unit"
)

const (
	// heavyBranch is the work from which a core of its own saves a branch more than it costs to wake it.
	heavyBranch = 100 * time.Microsecond
	// leap is how many times longer than all before a span of time must be for its cost to count as unknown.
	leap = 16
	// lightRuns is how often in a row each branch must be light, on average, before the timing rests.
	lightRuns = 8
	// stepsBetweenGlances is how seldom the clock is read while it rests.
	stepsBetweenGlances = 32
)

// branches times the independent branches of a Sim, and lets the heavy ones catch up at the same time.
// It does so in wrappers around their processes and followers, which it takes off while all are light.
// No result depends on what it decides, so none of this is state.
type branches struct {
	sim       *Sim
	start     Time
	list      []*branch // in the order of their followers
	byProcess map[int32]*branch
	processes []wrapped[func()]
	followers []wrapped[Follower]

	resting    bool
	light      int // runs in a row
	countdown  int // to the next glance
	glanced    time.Duration
	wakingStep float64

	crew    crew
	team    []*branch
	working atomic.Int32 // how many of the team
}

type wrapped[F any] struct {
	place        *F
	plain, timed F
}

func newBranches(s *Sim, list []*branch) *branches {
	all := &branches{sim: s, start: s.scheduler.now, list: list, byProcess: map[int32]*branch{}}
	all.crew.work = all.work
	all.crew.blame = func(part int) *Module { return all.team[part].apart.scheduler.running }
	all.crew.failed = func(part int, failure any) { all.team[part].failure = failure }
	for i := range s.scheduler.processes {
		p := &s.scheduler.processes[i]
		if c := p.module.cluster; c != nil && c.Independent() {
			all.byProcess[int32(i)] = c.branch
			all.processes = append(all.processes, wrapped[func()]{&p.run, p.run, all.timedProcess(c.branch, p.run)})
		}
	}
	for i, b := range list {
		f := &s.followers[b.follower]
		all.followers = append(all.followers, wrapped[Follower]{f, *f, all.timedFollower(i, *f)})
	}
	all.followers[0].plain = all.sentry(all.followers[0])
	all.wake(all.start)
	return all
}

func (all *branches) timedProcess(b *branch, run func()) func() {
	sc := &all.sim.scheduler
	return func() {
		if all.resting { // The scheduler looked this up before. One that it invited now would never get its turn.
			run()
			return
		}
		if all.wantsCompany(b) {
			for _, id := range sc.runnable {
				if other := all.byProcess[id]; other != nil && sc.status[id]&queued != 0 {
					all.invite(other)
				}
			}
		}
		all.catchUp(b)
		run()
	}
}

func (all *branches) timedFollower(i int, follow Follower) Follower {
	b := all.list[i]
	return func() (previous, next Time) {
		if all.wantsCompany(b) {
			for _, other := range all.list[i:] {
				all.invite(other)
			}
		}
		all.catchUp(b)
		if previous, next = follow(); next != Forever() {
			b.at, b.next = all.sim.scheduler.now, next
		}
		return previous, next
	}
}

// sentry is all that is left of the timing while it rests. It wakes that when steps have become slow, or much longer.
func (all *branches) sentry(f wrapped[Follower]) Follower {
	progress := &all.sim.progress
	slow := time.Millisecond + time.Duration(len(all.list))*heavyBranch/2
	return func() (previous, next Time) {
		if all.countdown--; all.countdown > 0 && progress.step <= all.wakingStep {
			return f.plain()
		}
		before := all.glanced
		all.countdown, all.glanced = stepsBetweenGlances, readClock()
		if all.glanced-before < slow && progress.step <= all.wakingStep {
			return f.plain()
		}
		all.wake(all.sim.scheduler.now.Sub(TimeOf(unit.Time(progress.step))))
		return f.timed()
	}
}

// wake starts the timing. The branches have caught up to about the time at.
func (all *branches) wake(at Time) {
	all.resting, all.light = false, 0
	for _, p := range all.processes {
		*p.place = p.timed
	}
	for i, f := range all.followers {
		*f.place, all.list[i].at, all.list[i].next = f.timed, at, at
	}
}

func (all *branches) rest() {
	for _, p := range all.processes {
		*p.place = p.plain
	}
	for _, f := range all.followers {
		*f.place = f.plain
	}
	all.resting, all.countdown, all.glanced = true, stepsBetweenGlances, readClock()
	all.wakingStep = max(all.wakingStep, leap*all.sim.progress.step)
}

// due reports whether b may have work to do. At the start time its processes must come first.
func (all *branches) due(b *branch) bool {
	now := all.sim.scheduler.now
	return !b.ahead && b.at != now && !now.Before(b.next) && now != all.start
}

func (all *branches) wantsCompany(b *branch) bool {
	return all.due(b) && (b.cost >= heavyBranch || all.sim.scheduler.now.secondsAfter(b.at) > leap*b.longestSpan)
}

func (all *branches) invite(b *branch) {
	if all.wantsCompany(b) {
		b.ahead, all.team = true, append(all.team, b)
	}
}

// catchUp does b's work, beside that of the branches that have been invited, unless it has been done before.
func (all *branches) catchUp(b *branch) {
	if len(all.team) > 0 {
		all.runTeam()
	}
	if b.ahead {
		b.takeTurn()
	} else if all.due(b) {
		if all.light++; all.timeWork(b) >= heavyBranch || b.cost >= heavyBranch {
			all.light = 0
		}
		if all.light == lightRuns*len(all.list) {
			all.rest()
		}
	}
}

func (all *branches) timeWork(b *branch) time.Duration {
	now, start := all.sim.scheduler.now, readClock()
	b.catchUp()
	spent := readClock() - start
	b.cost += (spent - b.cost) / 8
	b.at, b.longestSpan = now, max(b.longestSpan, now.secondsAfter(b.at))
	return spent
}

func (all *branches) runTeam() {
	team, helpers, heavy := all.team, helpersFor(len(all.team), 0), 0
	defer func() {
		for _, b := range team {
			b.pointAt(all.sim)
		}
		all.team = team[:0]
	}()
	if helpers == 0 {
		for _, b := range team {
			b.ahead = false
		}
		return
	}
	if len(team) > helpers+1 { // The cores finish closest together if the longest work begins first.
		slices.SortStableFunc(team, func(a, b *branch) int { return cmp.Compare(b.cost, a.cost) })
	}
	for _, b := range team {
		if b.leave(); b.cost >= heavyBranch {
			heavy++
		}
	}
	if all.light = 0; heavy > 1 {
		all.crew.run(len(team), helpers)
	} else {
		all.crew.runWarily(len(team), helpers)
	}
}

func (all *branches) work(part int) {
	all.working.Add(1)
	defer all.working.Add(-1)
	all.timeWork(all.team[part])
}

// otherWorkers returns how many cores the branches keep busy beside the caller's.
func (all *branches) otherWorkers() int {
	if all == nil {
		return 0
	}
	return max(int(all.working.Load())-1, 0)
}

// abandon follows a failure.
func (all *branches) abandon() {
	for i := 0; all != nil && i < len(all.list); i++ {
		if b := all.list[i]; b.ahead {
			b.missTurn()
		}
	}
}

// rewind follows a rollback.
func (all *branches) rewind() {
	for i := 0; all != nil && i < len(all.list); i++ {
		all.list[i].at, all.list[i].next = all.sim.scheduler.now, all.sim.scheduler.now
	}
}
