package tdf

import "slices"

// A stage is a part of the schedule: actors that run one after the other, in blocks.
type stage struct {
	first  *actor
	actors []*actor
	calls  []call // for single activations
	// stride is the largest block of a stage whose actors all have one step and run exactly when due.
	// It is zero for any other stage, whose blocks are sized by counting the samples that wait.
	stride int64
	loop   bool
	// wait is the fewest ticks by which the one actor of a stage that counts runs late, unless it is pulled.
	wait int64
}

// schedule is the fixed order in which the actors of a cluster run.
type schedule struct {
	stages []stage
	// pulls says that an output may need activations before they are due, as a decimator's first sample does.
	pulls bool
}

func newSchedule(groups []*group) (s schedule) {
	placed, stageOf := map[*actor]bool{}, map[*actor]int{}
	latest := map[int64]int{} // by step: the last stage that runs whole blocks
	for _, g := range groups {
		next, a := stage{first: g.actors[0], actors: slices.Clip(g.actors), loop: g.loop}, g.actors[0]
		s.pulls = s.pulls || a.lead > 0
		if a.lag == 0 && a.lead == 0 && g.period == g.minStep {
			next.stride = g.stride(placed)
		}
		place, found := latest[a.step]
		for _, member := range g.actors {
			for _, l := range member.inputs {
				writer, scheduled := stageOf[l.writer]
				found = found && writer <= place
				if scheduled && l.delay == 0 && next.stride == 0 && !g.loop {
					// It needs the last activation of the writer that is due within its own step.
					next.wait = max(next.wait, s.stages[writer].wait+a.step-l.writer.step)
				}
			}
		}
		if found && next.stride == maxBlock {
			s.stages[place].actors = append(s.stages[place].actors, next.actors...)
		} else if place, s.stages = len(s.stages), append(s.stages, next); next.stride == maxBlock {
			latest[a.step] = place
		}
		for _, member := range g.actors {
			stageOf[member] = place
		}
	}
	return s
}

// prepare finishes the schedule, once the actors have their taps and meters.
func (s *schedule) prepare() {
	for i := range s.stages {
		s.stages[i].calls = callsOf(s.stages[i].actors)
	}
}

// stride returns how many activations the delays cover on the links that lead back in the group's order.
func (g *group) stride(placed map[*actor]bool) int64 {
	stride := int64(maxBlock)
	if !g.loop {
		return stride
	}
	for _, a := range g.actors {
		placed[a] = true
		for _, l := range a.outputs {
			if placed[l.reader] && l.internal() {
				stride = min(stride, l.delay/l.consumed)
			}
		}
	}
	return stride
}

// runTo runs each activation that is due by the tick and has its samples, and each that an output due by then needs.
// Which ones those are depends on the tick alone, not on the calls before.
func (s *schedule) runTo(tick int64) {
	if s.pulls {
		s.pull(tick)
	}
	for i := range s.stages {
		stage := &s.stages[i]
		first := stage.first
		if stage.stride == 0 {
			if s.pulls || stage.loop || first.fired*first.step+stage.wait <= tick {
				stage.runCounting(tick, s.pulls)
			}
			continue
		}
		left := first.due(tick) - first.fired
		if left == 1 {
			fireEachOnce(stage.calls)
			continue
		}
		for ; left > 0; left -= stage.stride {
			n := min(left, stage.stride)
			if n == 1 {
				fireEachOnce(stage.calls)
				continue
			}
			for _, a := range stage.actors {
				a.fire(n)
			}
		}
	}
}

func (s *stage) runCounting(tick int64, pulled bool) {
	for _, a := range s.actors {
		if !pulled {
			a.limit = 0
		}
		a.limit = max(a.limit, a.due(tick))
	}
	for again := true; again; {
		again = false
		for _, a := range s.actors {
			if n := a.ready(); n > 0 {
				a.fire(min(n, maxBlock))
				again = again || s.loop || n > maxBlock
			}
		}
	}
}

// pull sets each actor's limit to the activations that the outputs up to the tick need.
func (s *schedule) pull(tick int64) {
	for i := len(s.stages) - 1; i >= 0; i-- {
		stage := &s.stages[i]
		for _, a := range stage.actors {
			a.limit = a.fired
			if a.role == emits {
				a.limit = a.due(tick)
			}
		}
		for again := true; again; {
			again = false
			for _, a := range slices.Backward(stage.actors) {
				for _, l := range a.outputs {
					if needed := l.reader.limit*l.consumed - l.delay; needed > a.limit*l.produced {
						a.limit, again = (needed+l.produced-1)/l.produced, stage.loop
					}
				}
			}
		}
	}
}
