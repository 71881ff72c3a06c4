package kernel

import (
	"sync"
	"time"
)

const (
	// heavyLoop is the work from which a second core saves more than it costs to wake it.
	heavyLoop = 200 * time.Microsecond
	// strikes is how many runs in a row must be heavy. One alone may have lost its core for a while.
	strikes = 3
)

// A Loop runs the parts of a solver's work on all cores if they are heavy, and otherwise on the caller's thread.
// Tag a field that keeps it `fmi:"-"`.
//
// Results are the same for any number of cores if the work is cut by its size alone, each part writes only memory of
// its own, and the parts' sums are added up in order afterwards. Parts of 10 to 100 µs serve best.
type Loop struct {
	sim       *Sim
	crew      crew
	heavyRuns int // in a row

	failing   sync.Mutex
	failure   any
	failingAt int
}

// NewLoop returns a loop with that body. Of the kernel, the body may use only Now, Failf and FailAtf.
func (c *Cluster) NewLoop(body func(part int)) *Loop {
	l := &Loop{sim: c.sim}
	l.crew.work, l.crew.failed = body, l.fail
	l.crew.blame = func(int) *Module { return c.running() }
	return l
}

// Run calls the body once for each part from 0 to parts-1, in any order, and returns when all are done.
// If some fail or panic, Run fails as the first of them did. It allocates nothing and leaves no goroutine behind.
func (l *Loop) Run(parts int) {
	helpers := 0
	if l.heavyRuns >= strikes {
		helpers = helpersFor(parts, l.sim.branches.otherWorkers())
	}
	start := readClock()
	l.crew.run(parts, helpers)
	if spent := readClock() - start; spent*time.Duration(helpers+1) >= heavyLoop {
		l.heavyRuns = min(l.heavyRuns+1, strikes)
	} else {
		l.heavyRuns = 0
	}
	if failure := l.failure; failure != nil {
		l.failure = nil
		panic(failure)
	}
}

func (l *Loop) fail(part int, failure any) {
	l.crew.dropRest()
	l.failing.Lock()
	defer l.failing.Unlock()
	if l.failure == nil || part < l.failingAt {
		l.failure, l.failingAt = failure, part
	}
}
