package sr

import (
	"fmt"
	"slices"
	"strings"
)

const (
	maxLoopFaults = 50 // Each costs a pass over the blocks.
	maxHopsShown  = 20
)

// refuseStrictLoops rehearses a tick in which non-strict inputs never hold a block up. What is stuck then is stuck in every tick.
func (y *system) refuseStrictLoops() {
	cut := map[*inlet]bool{}
	for len(cut) < maxLoopFaults {
		lacks := map[*block]int{}
		holdsUp := func(in *inlet) bool { return in.need == strict && in.writer != nil && !cut[in] }
		var free []*block
		for _, b := range y.blocks {
			for _, in := range b.inputs {
				if holdsUp(in) {
					lacks[b]++
				}
			}
			if lacks[b] == 0 {
				free = append(free, b)
			}
		}
		for i := 0; i < len(free); i++ {
			for _, out := range free[i].outputs {
				for _, in := range out.end().readers {
					if !holdsUp(in) {
						continue
					}
					if lacks[in.block]--; lacks[in.block] == 0 {
						free = append(free, in.block)
					}
				}
			}
		}
		if len(free) == len(y.blocks) {
			return
		}
		loop := y.findLoop(func(in *inlet) bool { return holdsUp(in) && lacks[in.writer.end().block] > 0 })
		y.cluster.Faultf(source(loop[0]), "causality loop: %s; each of these blocks waits for the one before it; "+
			"put an sr.Delay into the loop, or make a block NonStrict", describe(loop))
		cut[loop[0]] = true
	}
}

func (y *system) failUnknownLoop() {
	loop := y.findLoop(func(in *inlet) bool { return in.need != delayed && in.writer != nil && !in.writer.isKnown() })
	y.cluster.Failf(source(loop[0]), "causality loop: %s; in this tick these signals stay unknown; "+
		"put an sr.Delay into the loop, or let a non-strict block decide without them", describe(loop))
}

// findLoop walks back along inputs that wait, of which the block behind each such input has one too.
// It goes by paths, so that the order of the blocks does not choose the loop.
func (y *system) findLoop(waits func(*inlet) bool) (loop []*inlet) {
	var waiting []*inlet
	for _, b := range y.blocks {
		if i := slices.IndexFunc(b.inputs, waits); i >= 0 {
			waiting = append(waiting, b.inputs[i])
		}
	}
	bySource := func(a, b *inlet) int { return strings.Compare(source(a), source(b)) }
	seenAt := map[*block]int{}
	for b := slices.MinFunc(waiting, bySource).writer.end().block; ; b = loop[len(loop)-1].writer.end().block {
		if start, seen := seenAt[b]; seen {
			loop = loop[start:]
			break
		}
		seenAt[b], loop = len(loop), append(loop, b.inputs[slices.IndexFunc(b.inputs, waits)])
	}
	slices.Reverse(loop)
	first := slices.Index(loop, slices.MinFunc(loop, bySource))
	return slices.Concat(loop[first:], loop[:first])
}

func source(in *inlet) string { return in.writer.end().pin.Path() }

func describe(loop []*inlet) string {
	var hops []string
	for _, in := range loop[:min(len(loop), maxHopsShown)] {
		hops = append(hops, source(in)+" -> "+in.pin.Path())
	}
	if more := len(loop) - len(hops); more > 0 {
		hops = append(hops, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(hops, ", ")
}
