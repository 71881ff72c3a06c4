package tdf

// checkCausality demands that each sample of an exported output can be computed from the input samples
// up to its own time. It rehearses one period, in which only the samplers keep to the time.
func (g *graph) checkCausality() {
	var samplers, emitters []*actor
	for _, a := range g.actors {
		a.limit = g.period / a.step
		if a.role == samples {
			samplers = append(samplers, a)
		} else if a.role == emits && a.lag > 0 {
			emitters = append(emitters, a)
		}
	}
	inputSteps, outputSteps := stepsOf(samplers), stepsOf(emitters)
	missing := make([]int64, len(emitters))
	for tick := int64(0); len(emitters) > 0 && tick < g.period; {
		// Until the next input sample nothing new is known, so the tick before it is the hardest.
		last := min(nextDue(inputSteps, tick), g.period) - 1
		for _, a := range samplers {
			a.limit = a.due(last)
		}
		for _, group := range g.groups {
			rehearse(group.actors)
		}
		for i, a := range emitters {
			missing[i] = max(missing[i], a.due(last)-a.inputs[0].supply())
		}
		tick = nextDue(outputSteps, last)
	}
	g.rewind()
	for i, a := range emitters {
		if l := a.inputs[0]; missing[i] > 0 {
			g.fault(l.from.pin.Path(), "its samples leave the TDF cluster before the samples of %s that they need have been taken; %s",
				g.sampledFor(a), l.cure(missing[i]))
		}
		a.lag = 0
	}
}

// sampledFor names the nearest sampled input that the actor depends on.
func (g *graph) sampledFor(a *actor) string {
	seen := map[*actor]bool{}
	for queue := []*actor{a}; len(queue) > 0; queue = queue[1:] {
		for _, l := range queue[0].inputs {
			if l.writer.role == samples {
				return l.to.pin.Path()
			}
			if !seen[l.writer] {
				seen[l.writer], queue = true, append(queue, l.writer)
			}
		}
	}
	return "an input"
}
