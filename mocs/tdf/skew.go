package tdf

import (
	"math"
	"slices"
)

// reach bounds by how many ticks an activation of the writer can be due after one of the reader that needs it.
func (l *link) reach() int64 {
	// The last sample that the reader needs lies before its next step, less the delay; the writer is due no later.
	below := l.reader.step - l.delay*l.writer.step/l.produced
	grid := gcd(l.reader.step, l.writer.step)
	return floorDiv(below-1, grid) * grid
}

func floorDiv(a, b int64) int64 {
	if a < 0 {
		return -((b - 1 - a) / b)
	}
	return a / b
}

// boundSkews gives each actor its lag and lead. No activation needs one of a later period, which caps both.
func (g *graph) boundSkews() {
	for _, group := range g.groups {
		var lag int64
		for _, a := range group.actors {
			for _, l := range a.inputs {
				if !l.internal() {
					lag = max(lag, l.writer.lag+l.reach())
				}
			}
		}
		for _, a := range group.actors {
			a.lag = min(lag+group.period-group.minStep, g.period-1)
		}
	}

	const unneeded = math.MinInt64 / 2
	for _, group := range slices.Backward(g.groups) {
		lead := int64(unneeded)
		for _, a := range group.actors {
			if a.role == emits {
				lead = 0
			}
			for _, l := range a.outputs {
				if !l.internal() {
					lead = max(lead, l.reader.lead+l.reach())
				}
			}
		}
		for _, a := range group.actors {
			a.lead = min(lead+group.period-group.minStep, g.period-1)
		}
	}
	for _, a := range g.actors {
		a.lead = max(a.lead, 0)
	}
}
