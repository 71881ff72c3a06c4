package receiver

import (
	"math"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

// pulse is a bit's shape, for x from 0 to 1. Unlike a rectangle, it passes the filter almost whole.
func pulse(x float64) float64 { return math.Sin(math.Pi * x) }

// transmitter sends random bits as the sign of a pulse on the carrier.
type transmitter struct {
	Bit kernel.Out[bool]
	Out kernel.Out[volt]

	coin       blocks.Noise[float64]
	bit        blocks.Comparator[float64]
	symbol     blocks.FromBool[volt]
	shaper     blocks.Interpolator[volt]
	oscillator blocks.Sine[volt]
	modulator  blocks.Product[volt]
}

func newTransmitter() transmitter {
	taps := make([]float64, samplesPerBit)
	for i := range taps {
		taps[i] = pulse(float64(i) / samplesPerBit)
	}
	return transmitter{
		coin:       blocks.Noise[float64]{Step: bitTime, Deviation: 1},
		symbol:     blocks.FromBool[volt]{Low: -1, High: 1},
		shaper:     blocks.Interpolator[volt]{Factor: samplesPerBit, Taps: taps},
		oscillator: blocks.Sine[volt]{Amplitude: 1, Frequency: carrier},
		modulator:  blocks.Product[volt]{In: make([]tdf.In[volt], 2)},
	}
}

func (t *transmitter) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &t.coin.Out, &t.bit.In)
	kernel.Connect(w, &t.bit.Out, &t.symbol.In, &t.Bit)
	kernel.Connect(w, &t.symbol.Out, &t.shaper.In)
	kernel.Connect(w, &t.shaper.Out, &t.modulator.In[0])
	kernel.Connect(w, &t.oscillator.Out, &t.modulator.In[1])
	kernel.Connect(w, &t.modulator.Out, &t.Out)
}

// meter compares each received bit with the one that was sent.
type meter struct {
	Sent, Received de.In[bool]
	Bits, Errors   de.Out[int64]
	Rate           de.Out[float64]
	primed         bool
}

func (m *meter) Setup(s *de.Setup) { s.Every(bitTime, m.compare) }

func (m *meter) compare() {
	if !m.primed { // It sees the decision of one bit time ago, and the first of those precedes the first bit.
		m.primed = true
		return
	}
	bits, errors := m.Bits.Read()+1, m.Errors.Read()
	if m.Sent.Read() != m.Received.Read() {
		errors++
	}
	m.Bits.Write(bits)
	m.Errors.Write(errors)
	m.Rate.Write(float64(errors) / float64(bits))
}
