package network

import "math"

// maxCrowded is how often in a row a comparator may toggle without its value having noticeably left the level.
const maxCrowded = 1000

// toggle is the state of a comparator.
type toggle struct {
	of Signal
	on bool
	// slack is hysteresis for the time after a crossing, while the side of the value is within the error of the step.
	slack   float64
	crowded int
	crosses bool // at the end of the plan
}

func (s *solver) formOfComparator(i int) int { return len(s.system.outputs) + i }

// beyond returns how far a value is past the level at which comparator i toggles next.
func (s *solver) beyond(i int, value float64) float64 {
	low, high := s.levels[i][0], s.levels[i][1]
	if t := &s.toggles[i]; t.on {
		return min(low, high-t.slack) - value
	}
	return value - max(high, low+s.toggles[i].slack)
}

// firstCrossing marks the comparators that toggle first within the step, and returns that share of it, or more than 1.
func (s *solver) firstCrossing() (first float64) {
	first = math.Inf(1)
	for i := range s.toggles {
		terms := s.forms[s.formOfComparator(i)]
		// The parabola strays from its start by less than twice the changes.
		if start, toMiddle, toEnd := s.changes(terms); s.beyond(i, start) < -2*(math.Abs(toMiddle)+math.Abs(toEnd)) {
			s.crossings[i] = math.Inf(1)
			continue
		}
		c := s.curve(terms)
		if c[0] = s.beyond(i, c[0]); s.toggles[i].on {
			c[1], c[2] = -c[1], -c[2]
		}
		s.crossings[i] = c.firstRise()
		first = min(first, s.crossings[i])
	}
	for i := range s.toggles {
		s.toggles[i].crosses = first <= 1 && s.crossings[i] <= first*(1+1e-12)
	}
	return first
}

// firstRise returns the first θ ≥ 0 from which the parabola is above zero, or +Inf.
func (c *parabola) firstRise() float64 {
	discriminant := c[1]*c[1] - 4*c[0]*c[2]
	switch {
	case c[0] > 0:
		return 0
	case discriminant < 0:
		return math.Inf(1)
	case c[1] > 0:
		return -2 * c[0] / (c[1] + math.Sqrt(discriminant))
	case c[2] > 0:
		return (math.Sqrt(discriminant) - c[1]) / (2 * c[2])
	}
	return math.Inf(1)
}

// relaxToggles takes the slack from the comparators whose values are well clear of it.
func (s *solver) relaxToggles() {
	for i := range s.toggles {
		if t := &s.toggles[i]; t.slack > 0 && s.beyond(i, sum(s.forms[s.formOfComparator(i)], s.start.x)) < -4*t.slack {
			t.slack, t.crowded = 0, 0
		}
	}
}

// cross toggles the comparators at whose crossing the step has ended.
func (s *solver) cross() {
	for i := range s.toggles {
		t := &s.toggles[i]
		if !t.crosses {
			continue
		}
		if t.crowded++; t.crowded > maxCrowded {
			s.failure = failure{kind: chatters, culprit: i}
		}
		form := s.formOfComparator(i)
		t.slack = 8*s.tolerance*max(s.traces[form].peak, math.Abs(sum(s.forms[form], s.start.x))) + s.traces[form].roundingIn(s.length)
		s.flip(i)
	}
}

// flipOverdue toggles the comparators that x has put beyond their levels, and returns one of them or -1.
// With singly it stops at the first, so that two which hold each other off can come to rest.
func (s *solver) flipOverdue(x []float64, singly bool) (flipped int) {
	flipped = -1
	for i := range s.toggles {
		if s.beyond(i, sum(s.forms[s.formOfComparator(i)], x)) > 0 {
			if s.flip(i); singly {
				return i
			}
			flipped = i
		}
	}
	return flipped
}

func (s *solver) flip(i int) {
	t := &s.toggles[i]
	t.on = !t.on
	for _, run := range s.handlers[i] {
		run(t.on, s.base)
	}
}
