package network

import "strings"

type failureKind uint8

const (
	sound     failureKind = iota
	singular              // culprit is an unknown
	unbounded             // an unknown
	stalled               // an unknown
	diverged              // a device
	chatters              // a comparator
)

// A failure waits until time passes, since an input may still change at its instant and set things right.
type failure struct {
	kind    failureKind
	culprit int
}

func (s *solver) raise() {
	y, culprit := s.system, s.failure.culprit
	fail := func(format string, args ...any) {
		y.cluster.Failf(y.cluster.Modules()[0].Path(), "the network has no solution beyond t = %v: "+format, append([]any{s.origin}, args...)...)
	}
	switch s.failure.kind {
	case singular:
		fail("the equations do not determine %s; look there for a part that floats, or for sources or closed switches that contradict each other",
			y.unknowns[culprit].name)
	case unbounded:
		fail("%s has grown beyond all bounds; look for positive feedback, or an input that is not finite", y.unknowns[culprit].name)
	case stalled:
		fail("%s changes too fast for the shortest step; give ideal parts there some loss or storage", y.unknowns[culprit].name)
	case diverged:
		fail("the iteration does not converge at %s, which is connected to %s; check its parameters, or give it a series resistance or some storage",
			y.placements[culprit].name, y.surroundings(culprit))
	case chatters:
		fail("%s switches back and forth without end; give it hysteresis, or put some storage between it and what it switches", y.comparators[culprit].name)
	}
}

func (s *System) surroundings(device int) string {
	var names []string
	seen := map[Unknown]bool{Reference: true}
	for _, pairs := range [][]Pair{s.placements[device].outputs, s.placements[device].controls} {
		for _, pair := range pairs {
			for _, x := range []Unknown{pair.Plus, pair.Minus} {
				if !seen[x] {
					seen[x], names = true, append(names, s.unknowns[x].name)
				}
			}
		}
	}
	return strings.Join(names, " and ")
}
