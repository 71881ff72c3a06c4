package receiver

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

// mixer multiplies x - Distortion × x³ by the oscillator, and adds noise of its own.
type mixer struct {
	Noise      float64 `fmi:"noise,parameter,min=0"`                // White noise of the mixer, on the scale of the channel's.
	Distortion float64 `fmi:"distortion,parameter,min=0,unit=1/V2"` // Cubic compression of the mixer's input.

	In, Oscillator tdf.In[volt]
	Out            tdf.Out[volt]

	seed             uint64
	random           kernel.Random
	deviation, limit float64
}

func (m *mixer) Calculate() {
	m.deviation = m.Noise * math.Sqrt(2*bitEnergy) // The oscillator doubles the power of the channel's noise.
	m.limit = 1 / math.Sqrt(3*m.Distortion)        // Beyond its peak the cubic would fall again.
}

func (m *mixer) Start() { m.random.Seed(m.seed) }

func (m *mixer) Process() {
	x := max(-m.limit, min(float64(m.In.Read()), m.limit))
	m.Out.Write(volt((x-m.Distortion*x*x*x)*float64(m.Oscillator.Read()) + m.deviation*m.random.Normal()))
}

// circuit is the low-pass filter as a series RLC circuit.
type circuit struct {
	R unit.Resistance  `fmi:"R,parameter"` // Resistance of the filter.
	L unit.Inductance  `fmi:"L,parameter"` // Inductance of the filter.
	C unit.Capacitance `fmi:"C,parameter"` // Capacitance of the filter.

	In  kernel.In[volt]
	Out kernel.Out[volt]

	source    en.DrivenVoltage
	resistor  en.Resistor
	inductor  en.Inductor
	capacitor en.Capacitor
	meter     en.Voltmeter
}

func (c *circuit) Calculate() { c.resistor.R, c.inductor.L, c.capacitor.C = c.R, c.L, c.C }

func (c *circuit) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.In, &c.source.In)
	kernel.Connect(w, &c.source.P, &c.resistor.P)
	kernel.Connect(w, &c.resistor.N, &c.inductor.P)
	kernel.Connect(w, &c.inductor.N, &c.capacitor.P, &c.meter.P)
	en.Ground(w, &c.source.N, &c.capacitor.N, &c.meter.N)
	kernel.Connect(w, &c.meter.Out, &c.Out)
}

// converter samples and quantises. It gives the level of each code, as the ideal sampler gives a voltage.
type converter struct {
	Bits int32 `fmi:"bits,parameter,min=1,max=31"` // Resolution of the converter, which spans ±4 V.

	In  kernel.In[volt]
	Out kernel.Out[volt]

	sampler blocks.Resampler[volt]
	adc     blocks.ADC[volt]
	level   blocks.DAC[volt]
}

func (c *converter) Calculate() {
	const fullScale = 4
	c.sampler.Down = samplesPerBit / codesPerBit
	c.adc.Bits, c.adc.Low, c.adc.High = int(c.Bits), -fullScale, fullScale
	c.level.Bits, c.level.Low, c.level.High = int(c.Bits), -fullScale, fullScale
}

func (c *converter) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.In, &c.sampler.In)
	kernel.Connect(w, &c.sampler.Out, &c.adc.In)
	kernel.Connect(w, &c.adc.Out, &c.level.In)
	kernel.Connect(w, &c.level.Out, &c.Out)
}
