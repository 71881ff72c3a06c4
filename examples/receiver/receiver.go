// Package receiver measures the bit error rate of a BPSK receiver whose parts come at three refinements.
package receiver

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/lsf"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

type volt = unit.Voltage

const (
	bitTime       = 1e-3
	samplesPerBit = 48
	codesPerBit   = 12
	carrier       = 9e3
	cutoff        = 2 * math.Pi * 3e3 // rad/s
	filterDelay   = math.Sqrt2 / cutoff
	// bitEnergy is the sum of a bit's squared samples: the pulse and the carrier each have a mean square of 1/2.
	bitEnergy = samplesPerBit / 4
)

// Refinement says how much of the implementation is modelled.
type Refinement int32

// The refinements, each of which adds to the one before.
const (
	Ideal    Refinement = iota + 1
	Impaired            // The mixer has noise and distortion, and the converter quantises.
	Circuit             // The filter is a circuit.
)

// Items names the refinements.
func (Refinement) Items() map[int64]string {
	return map[int64]string{int64(Ideal): "ideal", int64(Impaired): "impaired", int64(Circuit): "circuit"}
}

// Receiver mixes a noisy signal down, filters and samples it, and counts the bits that it gets wrong.
type Receiver struct {
	Refinement Refinement `fmi:"refinement,structural"` // How much of the implementation is modelled.
	Noise      float64    `fmi:"noise,parameter,min=0"` // White noise of the channel; Eb/N0 = 1/(2 noise²).
	Seed       uint64     `fmi:"seed,parameter"`        // Selects the bits and the noise.

	BER    kernel.Out[float64] // Share of the bits so far that were wrong.
	Bits   kernel.Out[int64]   // Bits received.
	Errors kernel.Out[int64]   // Wrong bits.

	transmitter transmitter
	hiss        blocks.Noise[volt]
	antenna     blocks.Sum[volt]
	oscillator  blocks.Sine[volt]

	multiplier blocks.Product[volt] `fmi:",when=refinement:ideal"`
	mixer      mixer                `fmi:",when=refinement:impaired|circuit"`

	lowPass lsf.TransferFunction[volt] `fmi:",when=refinement:ideal|impaired"`
	circuit circuit                    `fmi:",when=refinement:circuit"`

	sampler   blocks.Resampler[volt] `fmi:",when=refinement:ideal"`
	converter converter              `fmi:",when=refinement:impaired|circuit"`

	correlator blocks.Decimator[volt]
	slicer     blocks.Comparator[volt]
	sent       blocks.Delay[bool]
	meter      meter
}

// New returns the ideal receiver at an Eb/N0 of 3 dB.
func New() *Receiver {
	r := &Receiver{
		Refinement: Ideal, Noise: 0.5, Seed: 1,
		transmitter: newTransmitter(),
		antenna:     blocks.Sum[volt]{In: make([]tdf.In[volt], 2)},
		oscillator:  blocks.Sine[volt]{Amplitude: 2, Frequency: carrier},
		multiplier:  blocks.Product[volt]{In: make([]tdf.In[volt], 2)},
		mixer:       mixer{Noise: 0.05, Distortion: 0.005},
		lowPass:     lsf.TransferFunction[volt]{Num: []float64{cutoff * cutoff}, Den: []float64{1, math.Sqrt2 * cutoff, cutoff * cutoff}},
		circuit:     circuit{R: 750, L: 28e-3, C: 100e-9},
		sampler:     blocks.Resampler[volt]{Down: samplesPerBit / codesPerBit},
		converter:   converter{Bits: 8},
		correlator:  blocks.Decimator[volt]{Factor: codesPerBit},
		sent:        blocks.Delay[bool]{Samples: 1},
	}
	// The filter delays a pulse by about one code, so a window ends with the first code of the next bit.
	r.correlator.In.SetDelay(codesPerBit - 1)
	for k := range codesPerBit {
		r.correlator.Taps = append(r.correlator.Taps, pulse(1-float64(k)/codesPerBit-filterDelay/bitTime))
	}
	return r
}

// Calculate passes the parameters down.
func (r *Receiver) Calculate() {
	r.hiss.Deviation = volt(r.Noise * math.Sqrt(bitEnergy))
	r.hiss.Seed, r.transmitter.coin.Seed, r.mixer.seed = r.Seed, r.Seed, r.Seed
}

// Connect wires all alternatives. The wires of those that are not chosen are dropped.
func (r *Receiver) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &r.transmitter.Out, &r.antenna.In[0])
	kernel.Connect(w, &r.hiss.Out, &r.antenna.In[1])

	kernel.Connect(w, &r.antenna.Out, &r.multiplier.In[0], &r.mixer.In)
	kernel.Connect(w, &r.oscillator.Out, &r.multiplier.In[1], &r.mixer.Oscillator)
	kernel.Connect(w, &r.multiplier.Out, &r.lowPass.In)
	kernel.Connect(w, &r.mixer.Out, &r.lowPass.In, &r.circuit.In)
	kernel.Connect(w, &r.lowPass.Out, &r.sampler.In, &r.converter.In)
	kernel.Connect(w, &r.circuit.Out, &r.converter.In)
	kernel.Connect(w, &r.correlator.In, &r.sampler.Out, &r.converter.Out)

	kernel.Connect(w, &r.correlator.Out, &r.slicer.In)
	kernel.Connect(w, &r.slicer.Out, &r.meter.Received)
	kernel.Connect(w, &r.transmitter.Bit, &r.sent.In)
	kernel.Connect(w, &r.sent.Out, &r.meter.Sent)
	kernel.Connect(w, &r.meter.Rate, &r.BER)
	kernel.Connect(w, &r.meter.Bits, &r.Bits)
	kernel.Connect(w, &r.meter.Errors, &r.Errors)
}

// Experiment sends five thousand bits.
func (*Receiver) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 5, Step: 0.01} }
