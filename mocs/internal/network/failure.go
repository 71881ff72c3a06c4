package network

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/mocs/internal/sparse"
)

// MostNamed bounds the lists in messages.
const MostNamed = 10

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
	alpha   float64 // of the matrix that is singular
}

func (s *solver) raise() {
	y, culprit := s.system, s.failure.culprit
	fail := func(format string, args ...any) {
		y.cluster.FailAtf(s.origin, y.cluster.Modules()[0].Path(), "the network has no solution: "+format, args...)
	}
	switch s.failure.kind {
	case singular:
		free := s.undetermined()
		fail("the equations do not determine %s%s; look there for a part that floats, a loop of sources and closed switches, or a law with no slope",
			List(y.names(free)), y.neighbours(free, -1))
	case unbounded:
		fail("%s has grown beyond all bounds; look for positive feedback, or an input that is not finite", y.unknowns[culprit].name)
	case stalled:
		fail("%s changes too fast for the shortest step; give ideal parts there some loss or storage", y.unknowns[culprit].name)
	case diverged:
		p := y.placements[culprit]
		var touched []Unknown
		for _, pair := range slices.Concat(p.outputs, p.controls) {
			touched = append(touched, pair.Plus, pair.Minus)
		}
		fail("the iteration does not converge at %s, which involves %s%s; check its parameters, give it a series resistance or some storage, or smooth a jump in its law",
			p.name, List(y.names(touched)), y.neighbours(touched, culprit))
	case chatters:
		var watched []Unknown
		for _, term := range y.comparators[culprit].terms {
			watched = append(watched, term.Of)
		}
		fail("%s, which watches %s, switches back and forth without end; give it hysteresis, or put some storage between it and what it switches",
			y.comparators[culprit].name, List(y.names(watched)))
	}
}

// undetermined returns the unknowns that can change together without any equation noticing: a null vector of the matrix.
func (s *solver) undetermined() (free []Unknown) {
	n := len(s.system.unknowns)
	s.combine(s.matrix.Values, 1, s.failure.alpha)
	for i, stamp := range s.newton.stamps {
		s.matrix.Values[s.deviceSlots[i]] += stamp.sign * *stamp.slope
	}
	var f sparse.Factors
	sparse.NewEliminator(&s.matrix, make([]bool, n)).Factor(&s.matrix, &f)
	if len(f.TailColumns) == 0 { // In this order, rounding hides it.
		return []Unknown{Unknown(s.failure.culprit)}
	}
	x := make([]float64, n)
	x[f.TailColumns[0]] = 1
	f.Backward(make([]float64, n), x)
	for i, share := range x {
		if math.Abs(share) > 1e-9 {
			free = append(free, Unknown(i))
		}
	}
	return free
}

// neighbours names, as an aside, the other unknowns whose equations hold one of the given ones, and the devices there but one.
func (s *System) neighbours(of []Unknown, device int) string {
	given := make([]bool, len(s.unknowns))
	for _, x := range of {
		given[x] = x != Reference
	}
	var names []string
	for i, p := range s.placements {
		if i != device && slices.ContainsFunc(p.outputs, func(rows Pair) bool { return given[rows.Plus] || given[rows.Minus] }) {
			names = append(names, p.name)
		}
	}
	var near []Unknown
	for _, e := range s.entries {
		if given[e.column] && !given[e.row] {
			near = append(near, e.row)
		}
	}
	if names = append(names, s.names(near)...); names == nil {
		return ""
	}
	return " (next to " + List(names) + ")"
}

func (s *System) names(unknowns []Unknown) (names []string) {
	for _, x := range slices.Compact(slices.Sorted(slices.Values(unknowns))) {
		if x != Reference {
			names = append(names, s.unknowns[x].name)
		}
	}
	return names
}

// List joins the first few names for a message.
func List(names []string) string {
	switch names = slices.Compact(names); {
	case len(names) == 0:
		return "none"
	case len(names) > MostNamed:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:MostNamed], ", "), len(names)-MostNamed)
	}
	return strings.Join(names, ", ")
}
