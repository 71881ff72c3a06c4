package netlist

import (
	"cmp"
	"slices"
)

// argumentCounts gives the least and the most arguments of the waveforms other than pwl.
var argumentCounts = map[string][2]int{"sin": {2, 6}, "pulse": {2, 8}, "exp": {2, 6}}

func (s *scope) readSource(line *cursor, e *Element) {
	s.readNodes(line, e, 2)
	w, hasDC := &Waveform{Shape: "dc"}, false
	for e.Waveform = w; line.more(); {
		switch word := line.peek(); {
		case word == "dc" && !hasDC:
			line.word()
			if line.acceptSymbol("="); line.atValue(s) || !isSourceKeyword(line.peek()) {
				w.DC, hasDC = line.value(), true
			}
		case word == "ac": // It plays no part in a transient.
			line.word()
			line.acceptSymbol("=")
			for i := 0; i < 2 && line.atValue(s); i++ {
				line.value()
			}
		case slices.Contains([]string{"sffm", "am", "trnoise", "trrandom"}, word):
			line.failf("the waveform %s is not simulated; use DC, SIN, PULSE, PWL, EXP or a B source", word)
		case isSourceKeyword(word) && w.Shape == "dc" && word != "dc":
			s.readWaveform(line, w)
		case line.atSetting():
			e.Settings = line.settings()
		case !hasDC && w.Shape == "dc":
			w.DC, hasDC = line.value(), true
		default:
			line.end()
		}
	}
	if !hasDC && w.Shape == "pwl" && len(w.Args) > 1 {
		w.DC = w.Args[1]
	} else if !hasDC && w.Args != nil {
		w.DC = w.Args[0]
	}
}

func isSourceKeyword(word string) bool {
	return slices.Contains([]string{"dc", "ac", "sin", "sine", "pulse", "exp", "pwl"}, word)
}

func (s *scope) readWaveform(line *cursor, w *Waveform) {
	if w.Shape = line.word(); w.Shape == "sine" {
		w.Shape = "sin"
	}
	for line.acceptSymbol("="); line.more() && !line.atSetting() && (line.atValue(s) || !isSourceKeyword(line.peek())); {
		value := line.value()
		if n := len(w.Args); w.Shape == "pwl" && n%2 == 0 && n > 0 && value < w.Args[n-2] {
			line.failf("the times of PWL must not decrease, but %v follows %v", value, w.Args[n-2])
		}
		w.Args = append(w.Args, value)
	}
	count, limits := len(w.Args), argumentCounts[w.Shape]
	switch {
	case w.Shape == "pwl" && (count == 0 || count%2 != 0):
		line.failf("PWL needs pairs of a time and a value, but has %d numbers", count)
	case w.Shape == "pwl":
	case count < limits[0] || count > limits[1]:
		line.failf("%s takes %d to %d values, not %d", w.Shape, limits[0], limits[1], count)
	default:
		if w.Shape == "pulse" && count > 6 && w.Args[5] == 0 {
			s.Notes.Addf(line.card.Position, "as in ngspice, a PULSE of width 0 lasts until its period ends; for a triangle, give a tiny width")
		}
		w.Args = append(w.Args, make([]float64, limits[1]-count)...)
		s.fillDefaults(line, w)
	}
}

// fillDefaults replaces missing and zero times as SPICE does, from .tran. Without one, edges are steps and a pulse lasts.
func (s *scope) fillDefaults(line *cursor, w *Waveform) {
	const forever = 1e12 // s
	a, step, stop := w.Args, s.Transient.Step, s.Transient.Stop
	switch w.Shape {
	case "sin":
		if a[2] == 0 && stop == 0 {
			line.failf("SIN needs a frequency")
		}
		a[2] = cmp.Or(a[2], 1/stop)
	case "pulse":
		if slices.Min(a[3:]) < 0 {
			line.failf("the times of PULSE after its delay must not be negative")
		}
		// SPICE ends the pulse at the stop time, but a host may run for longer.
		a[3], a[4], a[5] = cmp.Or(a[3], step), cmp.Or(a[4], step), cmp.Or(a[5], forever)
	case "exp":
		a[3], a[4], a[5] = cmp.Or(a[3], step), cmp.Or(a[4], a[2]+step), cmp.Or(a[5], step)
		if a[3] <= 0 || a[5] <= 0 {
			line.failf("EXP needs time constants above zero")
		}
	}
}
