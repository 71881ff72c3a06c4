package kernel

import "time"

// Profile says what [Sim.Activity] reports.
type Profile uint8

// The levels of a Profile.
const (
	NoProfile    Profile = iota
	ProfileCount         // what each cluster does
	ProfileTime          // also the time that it takes, at two readings of the clock for each process run
)

// Activity is the work of one cluster so far. A rollback does not take it back.
type Activity struct {
	MoC  string
	Path string // of the cluster's first module
	// Counts holds "instants" for the root, "process runs" for it and its slaves, and what the solver counts.
	Counts map[string]int64
	// Time is spent in the cluster's solver and modules, without its slaves and the monitors' own work. The root's includes the scheduler.
	Time time.Duration
}

// A Counter counts one kind of a solver's work. A nil one does nothing. Tag a field that keeps it `fmi:"-"`.
type Counter struct{ count int64 }

// Add counts n more.
func (c *Counter) Add(n int64) {
	if c != nil {
		c.count += n
	}
}

type meter struct {
	counters map[string]*Counter
	spent    time.Duration
}

func (c *Cluster) ownMeter() *meter {
	if c.meter == nil {
		c.meter = &meter{counters: map[string]*Counter{}}
	}
	return c.meter
}

// Counter returns the cluster's counter of that name, or nil if the host wants no profile. Call it during elaboration.
func (c *Cluster) Counter(name string) *Counter {
	if c.sim.options.Profile == NoProfile {
		return nil
	}
	counters := c.ownMeter().counters
	if counters[name] == nil {
		counters[name] = new(Counter)
	}
	return counters[name]
}

// Timed returns run with its time booked to the cluster, or nil if the host does not ask for times.
// The kernel does this for processes and followers; a master does it for the stand-ins of its slaves.
func (c *Cluster) Timed(run func()) func() {
	if c.sim.options.Profile < ProfileTime {
		return nil
	}
	watch, own := &c.sim.monitoring.stopwatch, c.ownMeter()
	return func() {
		outer := watch.switchTo(own)
		run()
		watch.switchTo(outer)
	}
}

func (c *Cluster) timedFollower(f Follower) Follower {
	var previous, next Time
	timed := c.Timed(func() { previous, next = f() })
	if timed == nil {
		return f
	}
	return func() (Time, Time) {
		timed()
		return previous, next
	}
}

// stopwatch books each moment to at most one meter.
type stopwatch struct {
	on      bool
	current *meter
	epoch   time.Time
	since   time.Duration
}

func (w *stopwatch) start(root *meter) {
	w.current = nil
	w.switchTo(root)
}

func (w *stopwatch) switchTo(next *meter) (previous *meter) {
	if !w.on {
		return nil
	}
	return w.book(next)
}

func (w *stopwatch) book(next *meter) (previous *meter) {
	now := time.Since(w.epoch)
	if previous = w.current; previous != nil {
		previous.spent += now - w.since
	}
	w.current, w.since = next, now
	return previous
}

// meterProcesses wraps the processes, so that a model without a profile pays nothing.
func (s *Sim) meterProcesses() {
	if s.options.Profile == NoProfile {
		return
	}
	s.monitoring.stopwatch = stopwatch{on: s.options.Profile >= ProfileTime, epoch: time.Now()}
	for _, kernel := range s.kernels() {
		kernel.meterOwnProcesses()
	}
}

func (s *Sim) meterOwnProcesses() {
	s.root.instants = s.root.Counter("instants")
	for i := range s.scheduler.processes {
		p := &s.scheduler.processes[i]
		c, run := p.module.cluster, p.run
		if c == nil {
			c = s.root
		}
		if timed := c.Timed(run); timed != nil && c != c.sim.root {
			run = timed
		}
		runs := c.Counter("process runs")
		p.run = func() {
			runs.count++
			run()
		}
	}
}

// Activity returns an entry for each cluster, masters first, or nil without [Options.Profile].
func (s *Sim) Activity() (report []Activity) {
	if s.options.Profile == NoProfile {
		return nil
	}
	for clusters := []*Cluster{s.root}; len(clusters) > 0; clusters = clusters[1:] {
		c := clusters[0]
		a := Activity{Path: c.first().Path(), Counts: map[string]int64{}, Time: c.ownMeter().spent}
		if c.moc != nil {
			a.MoC = c.moc.Name
		}
		for name, counter := range c.meter.counters {
			a.Counts[name] = counter.count
		}
		report, clusters = append(report, a), append(clusters, c.slaves...)
	}
	return report
}
