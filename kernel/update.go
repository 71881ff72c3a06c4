package kernel

import (
	"math"
	"math/bits"
	"reflect"
	"slices"
	"unsafe"
)

// signalEntry is the scheduler's view of a signal. Bools and numbers are updated through state,
// since a call through the interface would cost more than the update.
type signalEntry struct {
	anySignal
	state   unsafe.Pointer // to a signalState
	bank    *bank
	changed int32
	word    word
	silent  bool // no process can ever hear it
}

// word says how the values of a signal compare.
type word uint8

const (
	otherWord word = iota
	boolWord
	integerWord
	float64Word
)

func wordOf(t reflect.Type) word {
	switch kind := t.Kind(); {
	case kind == reflect.Bool:
		return boolWord
	case kind == reflect.Float64:
		return float64Word
	case kind >= reflect.Int && kind <= reflect.Uint64:
		return integerWord
	}
	return otherWord
}

const bankSize = 64

// A bank notes the writes to bankSize signals in a row, with one bit for each. That costs a write far less than a queue.
type bank struct {
	written   uint64 // its only state
	scheduler *scheduler
	copied    uint64 // the silent bools and integers, whose update is no more than a copy
	states    *[bankSize]*signalState[uint64]
}

// addSignal returns the bank and the bit of the signal.
func (s *scheduler) addSignal(signal signalEntry, keep func(state any)) (*bank, uint64) {
	place := len(s.signals) % bankSize
	if place == 0 {
		added := &bank{scheduler: s, states: new([bankSize]*signalState[uint64])}
		s.banks = append(s.banks, added)
		keep(&added.written)
	}
	signal.bank = s.banks[len(s.banks)-1]
	s.signals = append(s.signals, signal)
	return signal.bank, 1 << place
}

// updateSignals gives the written signals their new values, and wakes those who hear a change.
func (s *scheduler) updateSignals() {
	for _, id := range s.updates {
		first := &s.signals[id]
		b := first.bank
		if b.written&(b.written-1) == 0 {
			s.updateSignal(first)
		} else {
			b.copy(b.written & b.copied)
			for rest := b.written &^ b.copied; rest != 0; rest &= rest - 1 {
				s.updateSignal(&s.signals[int(id-id%bankSize)+bits.TrailingZeros64(rest)])
			}
		}
		b.written = 0
	}
	s.updates = s.updates[:0]
}

// copy updates four neighbours at once if it can, since a load tends to wait for the store before it.
func (b *bank) copy(signals uint64) {
	states := b.states
	for signals != 0 {
		first := bits.TrailingZeros64(signals) % bankSize
		if signals>>first&15 != 15 {
			states[first].current = states[first].next
			signals &= signals - 1
			continue
		}
		four := states[first:][:4]
		w, x, y, z := four[0], four[1], four[2], four[3]
		w.current, x.current, y.current, z.current = w.next, x.next, y.next, z.next
		signals &^= 15 << first
	}
}

func (s *scheduler) updateSignal(signal *signalEntry) {
	var changed bool
	switch signal.word {
	case boolWord:
		if state := (*signalState[bool])(signal.state); state.adopt() {
			s.fireIfHeard(signal.changed)
			if state.current {
				s.fireIfHeard(signal.changed + 1)
			} else {
				s.fireIfHeard(signal.changed + 2)
			}
		}
	case integerWord:
		changed = (*signalState[uint64])(signal.state).adopt()
	case float64Word:
		state := (*signalState[float64])(signal.state)
		if math.IsNaN(state.next) {
			signal.base().failNaN()
		}
		changed = state.adopt()
	default:
		changed = signal.update()
	}
	if changed && !signal.silent {
		s.fire(signal.changed)
	}
}

func (s *scheduler) heard(event int32) bool { return len(s.sensitive[event])+len(s.waiters[event]) > 0 }

func (s *scheduler) fireIfHeard(event int32) {
	if s.heard(event) {
		s.fire(event)
	}
}

// findSilentSignals runs when all sensitivities are known. A process with a next trigger may hear anything.
func (s *scheduler) findSilentSignals() {
	if slices.ContainsFunc(s.processes, func(p process) bool { return p.wait != nil }) {
		return
	}
	for i := range s.signals {
		signal := &s.signals[i]
		hasEdges := signal.word == boolWord
		signal.silent = !s.heard(signal.changed) && (!hasEdges || !s.heard(signal.changed+1) && !s.heard(signal.changed+2))
		if b := signal.bank; signal.silent && (hasEdges || signal.word == integerWord) {
			b.copied |= 1 << (i % bankSize)
			b.states[i%bankSize] = (*signalState[uint64])(signal.state)
		}
	}
}

// banksConsistent reports whether only signals that exist are written, and each bank with one is due for an update.
func (s *scheduler) banksConsistent() bool {
	if !allBelow(s.updates, len(s.signals)) ||
		slices.ContainsFunc(s.updates, func(id int32) bool { return s.signals[id].bank.written>>(id%bankSize)&1 == 0 }) {
		return false
	}
	written := 0
	for i, b := range s.banks {
		if i*bankSize+bits.Len64(b.written) > len(s.signals) {
			return false
		}
		written += int(min(b.written, 1))
	}
	return written == len(s.updates)
}
