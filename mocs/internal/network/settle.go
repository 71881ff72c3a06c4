package network

import "math"

// settle finds unknowns and rates that fit the contents and the signals at the origin, and toggles comparators until none is due.
func (s *solver) settle() {
	if s.planned = false; s.failure.kind == chatters && s.crossed {
		return
	}
	s.crossed, s.back, s.calm = false, 0, 0
	s.findCorner()
	if s.failure = (failure{}); !s.moved {
		s.failure = s.begin()
	}
	if s.failure.kind == sound {
		s.failure = s.untilQuiet((*solver).restart)
	}
	if s.failure.kind != sound {
		return
	}
	for i := range s.delays {
		d := &s.delays[i]
		terms := s.forms[d.form]
		if jump := sum(terms, s.end.x) - sum(terms, s.start.x); !s.moved || math.Abs(jump) > 8*s.tolerance*s.traces[d.form].peak {
			d.jumps = append(d.jumps, s.base+d.time)
			s.findCorner()
		}
	}
	s.start.copyFrom(&s.end)
	s.raiseFloors()
	s.highest = s.rung
}

// untilQuiet runs a search, whose result is the step's end, again after each change of the comparators.
// Each starts from the same contents, so a state of the switches that does not last moves no charge.
func (s *solver) untilQuiet(search func(*solver) failure) failure {
	for round := 0; ; round++ {
		s.renewSignals()
		if failed := search(s); failed.kind != sound {
			return failed
		}
		flipped := s.flipOverdue(s.end.x, round > len(s.toggles))
		if flipped < 0 {
			return failure{}
		}
		if round > 20+4*len(s.toggles) {
			return failure{kind: chatters, culprit: flipped}
		}
	}
}

// renewSignals sets the signals that are constant between events.
func (s *solver) renewSignals() {
	for _, t := range s.toggles {
		if s.signals[t.of] = 0; t.on {
			s.signals[t.of] = 1
		}
	}
	for _, in := range s.inner {
		s.signals[in.of] = in.read()
	}
	for _, of := range s.mapped {
		sig := &s.system.signals[of]
		s.signals[of] = sig.convert(s.signals[sig.index])
	}
	copy(s.earlySignals, s.signals)
	s.modulate()
}

// begin sets the first contents. It runs again if an input or a parameter changes before time has passed.
func (s *solver) begin() failure {
	copy(s.start.x, s.first.x)
	s.renewSignals()
	clear(s.peaks)
	s.newton.evaluate(s.base, s.start.x, s.start.x)
	s.raiseFloors()
	if s.system.operatingPoint {
		failed := s.searchOperatingPoint()
		s.start.copyFrom(&s.end)
		return failed
	}
	clear(s.right)
	s.newton.contents(s.start.q, s.right)
	for i, content := range s.first.q {
		s.start.q[i] += content
	}
	return failure{}
}

// raiseFloors makes the scale of each content at least what the floors of its unknowns amount to.
func (s *solver) raiseFloors() {
	raise := func(stored int32, amount float64) { s.peaks[stored] = max(s.peaks[stored], amount*amount) }
	for i, r := range s.stored {
		raise(int32(i), s.system.unknowns[r.row].contentFloor)
		raise(int32(i), s.leading[i]*s.system.unknowns[r.column].nominal)
	}
	for i, r := range s.furtherAt {
		raise(r.stored, s.further[i]*s.system.unknowns[r.column].nominal)
	}
	for _, o := range s.newton.storing {
		for _, stored := range [2]int32{o.storedPlus, o.storedMinus} {
			for k := 0; k < len(o.legs) && stored != 0; k++ {
				raise(stored-1, *o.legs[k].contentSlope*o.legs[k].floor)
			}
		}
	}
}
