package tdf

import "fmt"

// maxPeriod bounds the ticks in a period, so that products of ticks and rates fit into 64 bits.
const maxPeriod = 1 << 32

// ratio is a positive fraction in lowest terms.
type ratio struct{ num, den int64 }

func (r ratio) times(num, den int64) ratio {
	num, den = r.num*num, r.den*den
	d := gcd(num, den)
	return ratio{num / d, den / d}
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// lcm saturates just above maxPeriod.
func lcm(a, b int64) int64 {
	if a /= gcd(a, b); a > maxPeriod/b {
		return maxPeriod + 1
	}
	return a * b
}

// balanceRates solves writer.step/produced = reader.step/consumed for all links, in whole ticks.
// It reports whether there is a solution.
func (g *graph) balanceRates() bool {
	steps := g.relativeSteps()
	if steps == nil {
		return g.refusePeriod()
	}
	balanced := true
	for _, l := range g.links {
		if w, r := steps[l.writer.index], steps[l.reader.index]; w.times(l.consumed, l.produced) != r {
			g.refuseRates(l, w, r)
			balanced = false
		}
	}
	if !balanced {
		return false
	}
	scale := int64(1)
	for _, step := range steps {
		scale = lcm(scale, step.den)
	}
	g.period = scale
	for i, a := range g.actors {
		if steps[i].num > maxPeriod/max(1, scale/steps[i].den) {
			return g.refusePeriod()
		}
		a.step = steps[i].num * max(1, scale/steps[i].den)
		if g.period = lcm(g.period, a.step); g.period > maxPeriod {
			return g.refusePeriod()
		}
	}
	return true
}

// relativeSteps spreads the first actor's step along a spanning tree. It returns nil if the fractions grow too large.
func (g *graph) relativeSteps() []ratio {
	steps := make([]ratio, len(g.actors))
	var queue []*actor
	reach := func(a *actor, step ratio) {
		if steps[a.index] == (ratio{}) {
			steps[a.index], queue = step, append(queue, a)
		}
	}
	for _, root := range g.actors {
		for reach(root, ratio{1, 1}); len(queue) > 0; queue = queue[1:] {
			a := queue[0]
			step := steps[a.index]
			if max(step.num, step.den) > maxPeriod {
				return nil
			}
			for _, l := range a.outputs {
				reach(l.reader, step.times(l.consumed, l.produced))
			}
			for _, l := range a.inputs {
				reach(l.writer, step.times(l.produced, l.consumed))
			}
		}
	}
	return steps
}

func (g *graph) refusePeriod() bool {
	g.fault(g.actors[0].module.Path(), "the rates of its TDF cluster repeat only after more than %d steps; "+
		"choose rates with more common factors, or split the cluster with a DE module", int64(maxPeriod))
	return false
}

// refuseRates explains a link that contradicts the steps that the other links give its ends.
func (g *graph) refuseRates(l *link, writerStep, readerStep ratio) {
	from, to := l.from.pin.Path(), l.to.pin.Path()
	n, d := gcd(readerStep.num, writerStep.num), gcd(readerStep.den, writerStep.den)
	// Consumed and produced samples must be in the ratio of the steps.
	consumed, produced := readerStep.num/n*(writerStep.den/d), readerStep.den/d*(writerStep.num/n)
	cure := fmt.Sprintf("set the rate of %s to %d and that of %s to %d", from, produced, to, consumed)
	switch {
	case consumed <= 0 || produced <= 0 || max(consumed, produced) > maxSamples:
		cure = "make the rates of both ways agree"
	case l.produced%produced == 0:
		cure = fmt.Sprintf("set the rate of %s to %d", to, l.produced/produced*consumed)
	case l.consumed%consumed == 0:
		cure = fmt.Sprintf("set the rate of %s to %d", from, l.consumed/consumed*produced)
	}
	g.fault(to, "the rates are inconsistent: its rate is %d and that of %s is %d, "+
		"which does not fit the other connections between %s and %s; %s",
		l.consumed, from, l.produced, l.writer.module.Path(), l.reader.module.Path(), cure)
}
