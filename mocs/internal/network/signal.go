package network

// A Signal is a value that is known without solving: an input, a waveform, a comparator's state, a past value.
type Signal int32

// One is the signal that is always 1.
const One Signal = 0

type origin uint8

const (
	constant origin = iota
	fromInput
	fromWaveform
	fromComparator
	fromMap
	fromDelay
	fromSearch
)

type signal struct {
	origin  origin
	index   int // of the waveform, the comparator or the signal that is mapped
	input   Reader
	convert func(float64) float64
	delayed Unknown
	delay   float64
	before  float64
}

// A Waveform is a known function of the time, in seconds. Snapshots hold it, so it must contain no func.
type Waveform interface {
	// At returns the value at t. Exactly at a jump either side will do.
	At(t float64) float64
	// NextCorner returns the first time after t at which the value or its slope jumps, or +Inf.
	NextCorner(t float64) float64
	// MaxStep returns a step from t on that cannot pass over a whole feature, or +Inf.
	MaxStep(t float64) float64
}

// A Shape spares the solver the calls of a waveform between its corners. If it is Known, the waveform is
// the sine from its delay on, unless that has no amplitude, and otherwise straight. Its MaxStep changes only at corners.
type Shape struct {
	Known bool
	Sine
}

// Sine is Offset + Amplitude·sin(2π (Frequency·(t - Delay) + Turns)).
type Sine struct{ Offset, Amplitude, Frequency, Delay, Turns float64 }

type comparator struct {
	name      string
	terms     []Term
	low, high float64
	initially bool
}

type handler struct {
	of  Signal
	run func(on bool, t float64)
}

func (s *System) addSignal(added signal) Signal {
	s.signals = append(s.signals, added)
	return Signal(len(s.signals) - 1)
}

// Waveform returns the signal that follows w. Steps end at its corners.
func (s *System) Waveform(w Waveform) Signal { return s.ShapedWaveform(w, Shape{}) }

// ShapedWaveform is [System.Waveform] for one whose shape may be known.
func (s *System) ShapedWaveform(w Waveform, shape Shape) Signal {
	s.waveforms, s.shapes = append(s.waveforms, w), append(s.shapes, shape)
	return s.addSignal(signal{origin: fromWaveform, index: len(s.waveforms) - 1})
}

// Map returns the signal convert(of), for a signal that is constant between events. The function may read
// the fields of its module, which handlers may change, and may refuse a value with the cluster's Failf.
func (s *System) Map(of Signal, convert func(float64) float64) Signal {
	return s.addSignal(signal{origin: fromMap, index: int(of), convert: convert})
}

// Compare returns a signal that becomes 1 when the sum of the terms rises above high, and 0 when it falls below low.
// Between the two it starts as initially says. Each change is a state event.
func (s *System) Compare(name string, low, high float64, initially bool, terms ...Term) Signal {
	s.comparators = append(s.comparators, comparator{name, terms, low, high, initially})
	return s.addSignal(signal{origin: fromComparator, index: len(s.comparators) - 1})
}

// OnToggle runs a handler when a signal from [System.Compare] has changed, also at the start if it then differs from
// its initial state. The handler may write [Held] ports and change its module's fields; each [System.Map] is then renewed.
func (s *System) OnToggle(of Signal, run func(on bool, t float64)) {
	s.handlers = append(s.handlers, handler{of, run})
}

// Delay returns the value that x had a positive time ago, or before while that is earlier than the start.
func (s *System) Delay(x Unknown, delay, before float64) Signal {
	s.MaxStep(delay)
	return s.addSignal(signal{origin: fromDelay, delayed: x, delay: delay, before: before})
}

// Search returns a signal that is 1 while the operating point is sought, 2 in a second search
// after the first has found the equations singular, and 0 from then on.
func (s *System) Search() Signal {
	if s.search == One {
		s.search = s.addSignal(signal{origin: fromSearch})
	}
	return s.search
}

// Follow returns a new unknown that equals the signal, so that devices, comparators and outputs can use it.
func (s *System) Follow(name string, floor float64, of Signal) Unknown {
	x := s.Unknown(name, floor)
	s.Add(x, x, 1)
	s.Drive(x, 1, of)
	return x
}
