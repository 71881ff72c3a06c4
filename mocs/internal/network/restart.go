package network

import "math"

// holdingConductance ties a held unknown to its value in the operating point.
const holdingConductance = 1e10

// settle finds unknowns and rates that fit the contents and the signals at the origin, and toggles comparators until none is due.
func (s *solver) settle() {
	if s.planned = false; s.failure.kind == chatters && s.crossed {
		return
	}
	s.crossed, s.back = false, 0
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
	if s.highest = s.rung; !s.controlled {
		s.rung = len(s.ladder) - 1
	}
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
			return failure{chatters, flipped}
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
	s.modulate()
}

// begin sets the first contents. It runs again if an input or a parameter changes before time has passed.
func (s *solver) begin() failure {
	copy(s.start.x, s.first.x)
	clear(s.peaks)
	if s.system.operatingPoint {
		failed := s.untilQuiet((*solver).operatingPoint)
		s.start.copyFrom(&s.end)
		return failed
	}
	s.newton.read(s.start.x)
	s.newton.evaluate(s.base, s.start.x)
	clear(s.right)
	s.newton.contents(s.start.q, s.right)
	for i, content := range s.first.q {
		s.start.q[i] += content
	}
	return failure{}
}

func (s *solver) operatingPoint() failure {
	t := s.sampleSources(0)
	clear(s.right)
	s.drive(s.right)
	s.combine(s.matrix.Values, 1, 0)
	for i, u := range s.system.unknowns {
		if u.held {
			s.matrix.Values[s.diagonal[i]] += holdingConductance
			s.right[i] += holdingConductance * s.first.x[i]
		}
	}
	s.cache.factor(&s.steady)
	return s.insist(&s.steady, t, s.start.x, s.end.x, s.end.q)
}

// restart takes backward Euler steps that are too short to matter. The first lets impulses pass, as when a switch joins
// two capacitors; the second shows the rates after that; the third comes from just before the origin and lands on it.
func (s *solver) restart() failure {
	usual := s.ladder[s.rung].length
	_, exponent := math.Frexp(min(usual, 1e-4) * 0x1p-24)
	instant := math.Ldexp(1, exponent&^3) // There are few of these, to spare the cache.
	f := s.cache.get(1 / instant)

	// The time itself cannot resolve such steps, so the sources go along their tangents.
	ahead := min(max(0x1p-12*usual, 0x1p-36*math.Abs(s.base)), (s.ceiling-s.base)/2)
	later := s.sampleSources(ahead)
	copy(s.slopes, s.signals)
	t := s.sampleSources(0)
	for i, value := range s.signals {
		if s.slopes[i] -= value; later > t {
			s.slopes[i] /= later - t
		}
	}
	euler := func(steps float64, past []float64, from, to *point) failure {
		clear(s.right)
		for i, r := range s.stored {
			s.right[r.row] = f.alpha * past[i]
		}
		for _, d := range s.drives {
			s.right[d.row] += d.factor * (s.signals[d.by] + steps*instant*s.slopes[d.by])
		}
		return s.insist(f, t, from.x, to.x, to.q)
	}
	if failed := euler(1, s.start.q, &s.start, &s.middle); failed.kind != sound {
		return failed
	}
	if failed := euler(2, s.middle.q, &s.middle, &s.end); failed.kind != sound {
		return failed
	}
	past := s.endRate
	for i, q := range s.middle.q {
		past[i] = q - 2*(s.end.q[i]-q)
	}
	if failed := euler(0, past, &s.end, &s.end); failed.kind != sound {
		return failed
	}
	for i, q := range s.end.q {
		s.rate[i] = f.alpha * (q - past[i])
	}
	for i, x := range s.end.x {
		if x-x != 0 {
			return failure{unbounded, i}
		}
	}
	return failure{}
}

// raiseFloors makes the scale of each content at least what the floors of its unknowns amount to.
func (s *solver) raiseFloors() {
	raise := func(stored int32, amount float64) { s.peaks[stored] = max(s.peaks[stored], math.Abs(amount)) }
	for i, r := range s.stored {
		raise(int32(i), s.leading[i]*s.system.unknowns[r.column].nominal)
	}
	for i, r := range s.furtherAt {
		raise(r.stored, s.further[i]*s.system.unknowns[r.column].nominal)
	}
	n := s.newton
	for _, o := range n.outlets {
		for _, stored := range [2]int32{o.storedPlus, o.storedMinus} {
			for k := int32(0); k < o.count && stored != 0; k++ {
				raise(stored-1, n.all.ContentSlope[o.slope+k]*n.floors[o.control+k])
			}
		}
	}
}
