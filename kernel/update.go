package kernel

import (
	"math"
	"reflect"
	"slices"
	"unsafe"
)

// signalEntry is the scheduler's view of a signal. Bools and numbers are updated through state,
// since a call through the interface would cost more than the update.
type signalEntry struct {
	anySignal
	state   unsafe.Pointer // to a signalState
	changed int32
	word    word
	silent  bool // no process can ever hear it
}

// word says how the values of a signal compare.
type word uint8

const (
	otherWord word = iota
	boolWord
	integer8
	integer16
	integer32
	integer64
	float64Word
)

func wordOf(t reflect.Type) word {
	switch kind := t.Kind(); {
	case kind == reflect.Bool:
		return boolWord
	case kind == reflect.Float64:
		return float64Word
	case kind >= reflect.Int && kind <= reflect.Uint64:
		return [...]word{1: integer8, 2: integer16, 4: integer32, 8: integer64}[t.Size()]
	}
	return otherWord
}

func updateWord[T comparable](address unsafe.Pointer) (changed bool) {
	state := (*signalState[T])(address)
	changed = state.current != state.next
	state.current, state.written = state.next, false
	return changed
}

// updateSignals gives the written signals their new values, and wakes those who hear a change.
func (s *scheduler) updateSignals() {
	signals := s.signals
	for _, id := range s.updates {
		signal := &signals[id]
		var changed bool
		switch signal.word {
		case boolWord:
			changed = updateWord[bool](signal.state)
		case integer8:
			changed = updateWord[uint8](signal.state)
		case integer16:
			changed = updateWord[uint16](signal.state)
		case integer32:
			changed = updateWord[uint32](signal.state)
		case integer64:
			changed = updateWord[uint64](signal.state)
		case float64Word:
			if math.IsNaN((*signalState[float64])(signal.state).next) {
				signal.base().failNaN()
			}
			changed = updateWord[float64](signal.state)
		default:
			changed = signal.update()
		}
		if !changed || signal.silent {
			continue
		}
		if s.heard(signal.changed) {
			s.fire(signal.changed)
		}
		if signal.word == boolWord {
			edge := signal.changed + 2
			if (*signalState[bool])(signal.state).current {
				edge--
			}
			if s.heard(edge) {
				s.fire(edge)
			}
		}
	}
	s.updates = s.updates[:0]
}

func (s *scheduler) heard(event int32) bool { return len(s.sensitive[event])+len(s.waiters[event]) > 0 }

// findSilentSignals runs when all sensitivities are known. A process with a next trigger may hear anything.
func (s *scheduler) findSilentSignals() {
	if slices.ContainsFunc(s.processes, func(p process) bool { return p.wait != nil }) {
		return
	}
	for i := range s.signals {
		signal := &s.signals[i]
		hasEdges := signal.word == boolWord
		signal.silent = !s.heard(signal.changed) && (!hasEdges || !s.heard(signal.changed+1) && !s.heard(signal.changed+2))
	}
}
