package kernel

import "math"

// chatter tells crossings that follow each other without end from those of a fast signal.
type chatter struct {
	count int
	last  Time      // of the last crossing
	moved bool      // an input has noticeably moved since
	at    []float64 // by driving input: its value then,
	rose  []bool    // whether that was above the one before,
	peaks []float64 // and its largest magnitude
}

// watchChatter runs when the tentative state is accepted.
func (t *trial) watchChatter() {
	const most, interval, faint = 1000, 1e-6, 1e-6
	n, c := t.nested, &t.chatter
	for i, g := range t.driving {
		c.peaks[i] = max(c.peaks[i], math.Abs(*g.level()), faint)
		c.moved = c.moved || math.Abs(*g.level()-c.at[i]) > faint*c.peaks[i]
	}
	if !n.Crossed() {
		return
	}
	now, byInput := n.inner.scheduler.now, !t.coupled // A solver inside has crossings of its own.
	for i, g := range t.driving {
		rose := *g.level() > c.at[i]
		byInput, c.at[i], c.rose[i] = byInput || rose != c.rose[i], *g.level(), rose
	}
	if c.count++; c.moved || !byInput || now.secondsAfter(c.last) > interval {
		c.count = 0
	}
	if c.last, c.moved = now, false; c.count > most {
		fail(n.module.Path(), "Zeno behaviour: it has reacted %d times while neither its inputs nor the time have noticeably moved; "+
			"add hysteresis or a delay, or sample the inputs periodically", most)
	}
}
