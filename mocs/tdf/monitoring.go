package tdf

import "github.com/fmugen/fmugen/kernel"

// monitor adds the taps and the meters. They wrap an actor's code or follow it as mirrors,
// so that a cluster without them runs not one instruction more.
func (g *graph) monitor() {
	activations := g.cluster.Counter("activations")
	for i, m := range g.cluster.Modules() {
		a := g.actors[i]
		if slave := m.StandsFor(); slave != nil {
			a.timeAs(slave)
		}
		if activations != nil {
			a.mirrors = append(a.mirrors, counting{activations})
		}
		if tap := g.cluster.NewTap(); tap != nil {
			if tap.AddFields(m); tap.Wanted() {
				tap.SetTimed()
				a.single, a.many = &fieldTap{tap, a, a.code(), g.timebase}, nil
			}
		}
		for _, pin := range m.Pins() {
			if out, ok := pin.Port().(output); ok && !pin.Heard() { // The kernel has each sample of a heard one.
				out.tap(g)
			}
		}
	}
}

type counting struct{ *kernel.Counter }

func (c counting) copyLast(activations int64) { c.Add(activations) }

type function func()

func (f function) Process()      { f() }
func (f function) ProcessBlock() { f() }

// code returns what runs one activation.
func (a *actor) code() func() {
	if a.single != nil {
		return a.single.Process
	}
	return a.many.ProcessBlock
}

func (a *actor) timeAs(slave *kernel.Cluster) {
	if a.single != nil {
		if timed := slave.Timed(a.single.Process); timed != nil {
			a.single = function(timed)
		}
	}
	if a.many != nil {
		if timed := slave.Timed(a.many.ProcessBlock); timed != nil {
			a.many = function(timed)
		}
	}
}

// fieldTap runs a module one activation at a time, since a block would hide the values that its fields take on the way.
type fieldTap struct {
	tap      *kernel.Tap
	actor    *actor
	activate func()
	timebase *timebase
}

func (f *fieldTap) Process() {
	f.activate()
	tick := f.actor.fired * f.actor.step
	f.tap.Sample(f.timebase.at(tick), f.timebase.at(tick+f.actor.step))
}

// netTap samples what an output has just written.
type netTap[T comparable] struct {
	tap      *kernel.Tap
	out      *Out[T]
	timebase *timebase
	period   kernel.Time // zero unless it is a whole number of the kernel's units
	// The sample with this number is at this time. After a rollback it is no longer the next, but still true.
	number int64
	time   kernel.Time
}

func (p *Out[T]) tap(g *graph) {
	tap := g.cluster.NewTap()
	if tap == nil {
		return
	}
	n := &netTap[T]{tap: tap, out: p, timebase: g.timebase, time: g.timebase.start}
	if kernel.TapPin(tap, p.pin, &p.probed); !tap.Wanted() {
		return
	}
	tap.SetTimed()
	if g.dynamic() {
		p.actor.mirrors = append(p.actor.mirrors, periodTap[T]{n})
		return
	}
	if step := g.timebase.span(p.actor.step); g.timebase.exact && step.Div(p.rate).Mul(p.rate) == step {
		n.period = step.Div(p.rate)
	}
	p.actor.mirrors = append(p.actor.mirrors, n)
}

func (n *netTap[T]) timeOf(number int64) kernel.Time {
	return n.timebase.sampleTime(number, n.out.actor.step, n.out.rate)
}

func (n *netTap[T]) copyLast(activations int64) {
	out := n.out
	end := out.position()
	start := end - activations*out.rate
	if start == out.delay && start > 0 {
		out.probed = kernel.InitialOf[T](out.pin)
		n.tap.Sample(n.timebase.start, n.timeOf(1))
	}
	if n.number != start {
		n.number, n.time = start, n.timeOf(start)
	}
	for _, out.probed = range out.buffer.samples[start-out.buffer.first : end-out.buffer.first] {
		at := n.time
		if n.number++; n.period == (kernel.Time{}) {
			n.time = n.timeOf(n.number)
		} else {
			n.time = at.Add(n.period)
		}
		n.tap.Sample(at, n.time)
	}
}

// periodTap is the netTap of a dynamic cluster. The time of a delayed sample is not known when it is written,
// so this takes the samples that have the times of the activations.
type periodTap[T comparable] struct{ *netTap[T] }

func (n periodTap[T]) copyLast(activations int64) {
	out := n.out
	end := out.actor.fired * out.rate
	for number := end - activations*out.rate; number < end; number++ {
		out.probed = out.buffer.samples[number-out.buffer.first]
		n.tap.Sample(n.timeOf(number), n.timeOf(number+1))
	}
}
