package netlist

import "slices"

var (
	otherAnalyses = []string{"op", "ac", "dc", "noise", "tf", "sens", "pz", "disto", "sp", "pss"}
	afterTheRun   = []string{".four", ".fourier", ".meas", ".measure", ".plot", ".wave"}
	noEffect      = []string{".backanno", ".csparam", ".width", ".endl", ".tran", controlTran}
)

func (s *scope) addDirective(c card) {
	line := s.cursor(c)
	switch keyword := line.word(); {
	case keyword == ".ic":
		s.readVoltages(line, &s.Initial)
	case keyword == ".option" || keyword == ".options" || keyword == ".opt":
		s.Options = append(s.Options, line.settings()...)
	case keyword == ".nodeset":
		s.readVoltages(line, &s.Guesses)
	case s.outer != nil:
		line.failf("it is not simulated inside a subcircuit")
	case keyword == ".temp":
		line.acceptSymbol("=")
		s.Options = append(s.Options, Setting{At: c.Position, Name: "temp", Value: line.value()})
		line.end()
	case keyword == ".save" || keyword == ".print" || keyword == ".probe":
		s.readOutputs(line)
	case keyword == fmiKeyword:
		s.readInputs(line)
	case slices.Contains(otherAnalyses, keyword[1:]), slices.Contains(afterTheRun, keyword), keyword == ".step":
		s.Notes.Addf(c.Position, "%s is not run; the circuit is simulated once, in time", keyword)
	case !slices.Contains(noEffect, keyword):
		line.failf("this directive is not simulated; remove it, or start the line with *")
	}
	s.report(line.err)
}

// addTransient comes before the elements, since waveforms take their defaults from it.
func (s *scope) addTransient() {
	var found []card
	for _, keyword := range []string{".tran", controlTran} {
		for _, c := range s.deck.directives {
			if c.keyword() == keyword {
				found = append(found, c)
			}
		}
	}
	for i, c := range found {
		line := s.cursor(c)
		if line.word(); i > 0 {
			s.Notes.Addf(c.Position, "only the transient at %v is used", found[0].Position)
		} else if s.readTransient(line); line.err != nil && c.keyword() == controlTran {
			s.Notes.Addf(c.Position, "this tran is not understood, so no experiment is suggested; add a .tran line")
		} else {
			s.report(line.err)
		}
	}
}

func (s *scope) readTransient(line *cursor) {
	var t Transient
	var times []float64
	for line.more() {
		switch word := line.peek(); {
		case line.accept("uic"):
			t.UseInitial = true
		case line.accept("startup"):
			t.UseInitial = true
			s.Notes.Addf(line.card.Position, "startup is taken as uic, so the sources are on at once and not after a ramp")
		case line.accept("steady"), line.accept("nodiscard"):
			s.Notes.Addf(line.card.Position, "%s is not used; the run goes on to its stop time", word)
		default:
			times = append(times, line.value())
		}
	}
	if len(times) == 1 { // as in LTspice
		times = []float64{0, times[0]}
	}
	if len(times) == 0 || len(times) > 4 || slices.Min(times) < 0 || times[1] == 0 {
		line.failf("write it as .tran step stop [start [maximum step]] [uic], with a stop above zero and no negative time")
	}
	if line.err != nil {
		return
	}
	times = append(times, 0, 0)
	if t.Step, t.Stop, t.MaxStep = min(times[0], times[1]), times[1], times[3]; t.Step == 0 {
		t.Step = t.Stop / 1000
	}
	if s.Transient = t; times[2] > 0 {
		s.Notes.Addf(line.card.Position, "the start time of .tran is not used; outputs begin at 0")
	}
}

func (s *scope) readVoltages(line *cursor, list *[]NodeVoltage) {
	for line.more() {
		at, kind, node := line.position(), line.word(), s.node(line.word())
		if kind != "v" || !line.acceptSymbol(")") || !line.acceptSymbol("=") {
			line.failf("write each entry as v(node)=value; for a current, give the inductor ic=value")
		}
		*list = append(*list, NodeVoltage{node, line.value()})
		s.afterwards = append(s.afterwards, func() { s.checkNode(at, node) })
	}
}

func (s *scope) readInputs(line *cursor) {
	if !line.accept("input") || !line.more() {
		line.failf("write the line as *fmi input Vname")
	}
	for line.more() {
		at, name := line.position(), line.need("the name of a source")
		s.afterwards = append(s.afterwards, func() {
			switch e := s.element(at, name); {
			case e == nil || slices.Contains(s.Inputs, e):
			case e.Waveform == nil:
				s.report(at.Errorf("%s cannot be an input, since it is not a V or I source", name))
			default:
				s.Inputs = append(s.Inputs, e)
			}
		})
	}
}
