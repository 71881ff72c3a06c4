package crossing

// resolution is the narrowest bracket near the start of a step, in seconds.
const resolution = 1e-18

// locate narrows a bracket to rounding and returns its far end, where a guard has fired or is undefined.
// The guards stand at low; beyond holds their values at high, if they are defined there.
//
// It is regula falsi in which an end that stays loses half its weight each time, with bisection as a safeguard.
func (d *Detector) locate(f Sampler, low, high float64, beyond []float64, defined bool) float64 {
	weight := 1.0 // of the values at high against those at low
	var movedHigh bool
	var nudge float64
	earlierWidth := high - low
	for round := 1; ; round++ {
		width, narrowest := high-low, resolution+5e-16*high
		if width <= 2*narrowest {
			break
		}
		step := width / 2
		if defined && (round%4 != 0 || width < earlierWidth/2) {
			// A guard can be exactly zero over many floats; growing nudges get across them.
			if step = width * d.secant(beyond, weight); step == 0 {
				nudge = max(8*nudge, narrowest)
				step = min(nudge, width/2)
			}
			step = min(max(step, narrowest), width-narrowest)
		}
		if round%4 == 0 {
			earlierWidth = width
		}
		ok := f.Guards(low+step, d.probe)
		crossed := !ok || d.firesAt(d.probe)
		switch {
		case crossed != movedHigh || round == 1:
			weight = 1
		case crossed:
			weight *= 2
		default:
			weight /= 2
		}
		if movedHigh = crossed; crossed {
			high, defined = low+step, ok
			copy(beyond, d.probe)
		} else {
			low += step
			d.moveTo(d.probe)
		}
	}
	if defined {
		for i, value := range beyond {
			if g := &d.ahead[i]; g.firesAt(value) {
				g.grain = g.value - value
			}
		}
		d.moveTo(beyond)
	}
	return high
}

// secant returns the share of the bracket at which the first guard would cross if all were straight.
func (d *Detector) secant(beyond []float64, weight float64) float64 {
	first := 1.0
	for i, value := range beyond {
		if g := &d.ahead[i]; g.firesAt(value) {
			above, below := g.value-g.level, weight*(g.level-value)
			if share := above / (above + below); share < first {
				first = share
			}
		}
	}
	return first
}
