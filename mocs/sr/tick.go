package sr

import "github.com/fmugen/fmugen/kernel"

// system is the blocks of one cluster. What lasts from tick to tick is in their ports, so snapshots need none of it.
type system struct {
	cluster    *kernel.Cluster
	blocks     []*block
	committers []*block
	outputs    []writer
	samplers   []reader // the inputs from outside

	// tick is woken by the processes that hear its causes, so all causes of one delta cycle make one tick.
	tick      *kernel.Process
	ticks     bool // some block has asked for them
	pacemaker *block
	period    kernel.Time
	causes    kernel.Feedthrough

	solving  bool
	reacting *block
	ready    []*block // those that know all their inputs
	curious  []*block // the non-strict ones that have learnt something
	round    []*block

	tickCount, reactionCount *kernel.Counter
}

type (
	reactor   interface{ React() }
	committer interface{ Commit() }
)

type block struct {
	system    *system
	module    *kernel.Module
	reactor   reactor
	committer committer
	inputs    []*inlet
	outputs   []writer

	needs   [delayed]int // the number of strict and of non-strict inputs
	lacks   [delayed]int // how many of them are unknown
	curious bool
}

func (b *block) knowsAll() bool { return b.lacks == [delayed]int{} }

func (y *system) run() {
	y.tickCount.Add(1)
	y.solve()
	for _, out := range y.outputs {
		out.settle()
	}
	for _, b := range y.committers {
		b.module.Enter()
		b.committer.Commit()
	}
}

// solve finds the least fixed point. A block that knows all its inputs reacts for the last time.
// When none is left, the non-strict blocks react to what they know, all to the same, so that
// the calls which each block gets, and thus the errors too, do not depend on the order of the blocks.
func (y *system) solve() {
	y.forget()
	y.solving = true
	y.guess() // Even outside a loop, this shows a block that is not monotonic.
	for _, in := range y.samplers {
		in.take()
		y.learn(in.end())
	}
	for done := 0; done < len(y.blocks); {
		switch {
		case done < len(y.ready):
			y.react(y.ready[done])
			y.publish(y.ready[done], true)
			done++
		case len(y.curious) > 0:
			y.guess()
		default:
			y.failUnknownLoop()
		}
	}
	y.solving = false
}

func (y *system) forget() {
	y.ready, y.curious = y.ready[:0], y.curious[:0]
	for _, b := range y.blocks {
		b.lacks, b.curious = b.needs, false
		y.consider(b)
	}
	for _, out := range y.outputs {
		out.forget()
	}
	for _, in := range y.samplers {
		in.forget()
	}
}

// guess is one round of the blocks that know only some of their inputs.
func (y *system) guess() {
	y.round = y.round[:0]
	for _, b := range y.curious {
		if b.curious = false; !b.knowsAll() {
			y.round = append(y.round, b)
			y.react(b)
		}
	}
	y.curious = y.curious[:0]
	for _, b := range y.round {
		y.publish(b, false)
	}
}

func (y *system) react(b *block) {
	if b.reactor != nil {
		y.reactionCount.Add(1)
		b.module.Enter()
		y.reacting = b
		b.reactor.React()
		y.reacting = nil
	}
}

func (y *system) publish(b *block, final bool) {
	for _, out := range b.outputs {
		if out.publish(final) {
			for _, in := range out.end().readers {
				y.learn(in)
			}
		}
	}
}

func (y *system) learn(in *inlet) {
	if in.need != delayed {
		in.block.lacks[in.need]--
		y.consider(in.block)
	}
}

func (y *system) consider(b *block) {
	if b.knowsAll() {
		y.ready = append(y.ready, b)
	} else if b.lacks[strict] == 0 && !b.curious {
		b.curious, y.curious = true, append(y.curious, b)
	}
}
