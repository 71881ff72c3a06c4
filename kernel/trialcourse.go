package kernel

// A course is an input's value in the accepted state, and its divided differences over the steps before.
type course struct{ value, slope, bend float64 }

// differences returns the slope and the bend after a further step to the value next.
func (c course) differences(next, step, lastStep float64) (slope, bend float64) {
	slope = (next - c.value) / step
	return slope, (slope - c.slope) / (step + lastStep)
}

// mean returns the mean over that step of the polynomial through all values since the restart, up to four.
func (c course) mean(next, step float64, steps [2]float64) float64 {
	if steps[0] == 0 {
		return (c.value + next) / 2
	}
	_, bend := c.differences(next, step, steps[0])
	if steps[1] > 0 {
		bend += (bend - c.bend) / (step + steps[0] + steps[1]) * (steps[0] + step/2)
	}
	return (c.value+next)/2 - step*step*bend/6
}

func (t *trial) integrate(end Time, rough bool) {
	sc := &t.nested.inner.scheduler
	t.instants = 0
	span := end.Sub(sc.now)
	step := end.secondsAfter(sc.now)
	for half, until := range [...]Time{sc.now.Add(span.Div(2)), end} {
		for i, g := range t.driving {
			c, last := t.courses[i], *g.level()
			switch {
			case !rough:
				t.give(g, c.mean(last, step, t.steps)+(last-c.value)*float64(2*half-1)/3)
			case t.steps[0] > 0:
				t.give(g, (c.value+last)/2)
			}
		}
		sc.settle()
		for t.nested.lead(); sc.timed.earliest().Before(until); t.nested.lead() {
			sc.now = sc.timed.earliest()
			t.nested.runInstant()
			t.align()
			t.instants++
			t.touched = t.touched || t.changed()
		}
		sc.now = until
	}
}

func (t *trial) give(g *Gate, value float64) {
	loaded := *g.level()
	*g.level() = value
	g.inner.signal.writeFrom(g.cell)
	*g.level() = loaded
}
