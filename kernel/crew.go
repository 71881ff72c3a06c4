package kernel

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// patience is how long the caller polls for its last helper. Sleeping, and being woken, would take about as long.
	patience = 50 * time.Microsecond
	// lasting is how long work of unknown weight stays with the caller alone.
	lasting = time.Millisecond
)

// A crew shares numbered parts of a job between the caller and helpers, which last only as long as the job.
// So nothing is left to spin, to leak, or to be missed in a forked child.
type crew struct {
	work func(part int)
	// blame returns the module that was running when the part panicked.
	blame func(part int) *Module
	// failed takes the panic of a part, on the goroutine that ran it.
	failed func(part int, failure any)

	parts        int
	next         atomic.Int64
	helping      atomic.Int32
	helpers      sync.WaitGroup
	help, unstow func()
}

// run does all parts with so many helpers.
func (c *crew) run(parts, helpers int) {
	c.parts = parts
	c.next.Store(0)
	if helpers > 0 {
		c.hire(helpers)
		defer c.await()
	}
	c.takeParts()
}

// runWarily is run for work of unknown weight: helpers come only if it lasts.
func (c *crew) runWarily(parts, helpers int) {
	c.parts = parts
	c.next.Store(0)
	c.helpers.Add(1)
	alarm := time.AfterFunc(lasting, func() {
		defer c.helpers.Done()
		c.hire(helpers)
	})
	defer func() {
		if alarm.Stop() {
			c.helpers.Done()
		}
		c.helpers.Wait()
	}()
	c.takeParts()
}

func (c *crew) hire(helpers int) {
	if c.help == nil { // A go statement with a method would allocate each time.
		c.unstow = c.helpers.Done
		c.help = func() {
			defer c.helpers.Done()
			defer c.helping.Add(-1)
			c.takeParts()
		}
	}
	c.helping.Store(int32(helpers))
	c.helpers.Add(helpers + 1)
	for range helpers {
		go c.help()
	}
	go c.unstow() // The runtime holds the newest goroutine back for the caller's own core, so that must not be a helper.
}

func (c *crew) await() {
	for start := readClock(); c.helping.Load() > 0 && readClock()-start < patience; {
	}
	c.helpers.Wait()
}

func (c *crew) takeParts() {
	for int(c.next.Load()) < c.parts {
		c.takeUntilFailure()
	}
}

func (c *crew) takeUntilFailure() {
	part := 0
	defer func() {
		if part < c.parts {
			c.failed(part, portable(recover(), c.blame(part)))
		}
	}()
	for part = c.claim(); part < c.parts; part = c.claim() {
		c.work(part)
	}
}

func (c *crew) claim() int { return int(c.next.Add(1) - 1) }

// dropRest leaves out the parts that nobody has begun. They are all later than those begun.
func (c *crew) dropRest() { c.next.Store(int64(c.parts)) }

// portable returns what to panic with on another goroutine. It must be called while the stack of the first panic stands.
func portable(recovered any, running *Module) any {
	switch recovered.(type) {
	case nil:
		return errExited
	case *Fault, lateFault:
		return recovered
	}
	return &Fault{Message: fmt.Sprintf("panic%s: %v", panicSite(running), recovered)}
}

// helpersFor returns how many helpers so many parts can use while other work keeps so many cores busy.
func helpersFor(parts, busy int) int { return max(min(parts, runtime.GOMAXPROCS(0)-busy)-1, 0) }

var clockOrigin = time.Now()

// readClock reads only the monotonic clock, which costs half of what [time.Now] does.
func readClock() time.Duration { return time.Since(clockOrigin) }
