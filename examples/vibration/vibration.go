// Package vibration is a sensor of three axes, each with a loop that adapts its gain.
package vibration

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

const step unit.Time = 1e-5

const (
	window = 1000 // samples in one level
	bits   = 10
)

// Sensor measures a sinusoidal displacement along three axes.
type Sensor struct {
	AmplitudeX unit.Length    `fmi:"amplitude_x,tunable,min=0"` // Amplitude of the vibration along x.
	AmplitudeY unit.Length    `fmi:"amplitude_y,tunable,min=0"` // Amplitude along y.
	AmplitudeZ unit.Length    `fmi:"amplitude_z,tunable,min=0"` // Amplitude along z.
	Frequency  unit.Frequency `fmi:"frequency,parameter,min=0"` // Frequency of the vibration.

	GainX  kernel.Out[float64] // Gain of the amplifier of x, a power of two.
	LevelX kernel.Out[float64] // Mean magnitude of the samples of x in the last window, as a share of full scale.
	GainY  kernel.Out[float64] // Gain of y.
	LevelY kernel.Out[float64] // Level of y.
	GainZ  kernel.Out[float64] // Gain of z.
	LevelZ kernel.Out[float64] // Level of z.

	x, y, z axis
}

// New returns the model with its defaults.
func New() *Sensor {
	return &Sensor{AmplitudeX: 20e-6, AmplitudeY: 3e-6, AmplitudeZ: 0.25e-6, Frequency: 750}
}

// Experiment lasts until all gains have settled.
func (*Sensor) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 0.12, Step: 1e-3} }

// Calculate hands the vibration down.
func (s *Sensor) Calculate() {
	s.x.src.Amplitude, s.y.src.Amplitude, s.z.src.Amplitude = s.AmplitudeX, s.AmplitudeY, s.AmplitudeZ
	s.x.src.Frequency, s.y.src.Frequency, s.z.src.Frequency = s.Frequency, s.Frequency, s.Frequency
}

// Connect shows each axis's gain and level.
func (s *Sensor) Connect(w *kernel.Wiring) {
	s.x.show(w, &s.GainX, &s.LevelX)
	s.y.show(w, &s.GainY, &s.LevelY)
	s.z.show(w, &s.GainZ, &s.LevelZ)
}

// An axis mixes the three MoCs in one struct. The kernel finds the clusters.
type axis struct {
	src    blocks.Sine[unit.Length]
	dho    oscillator
	dvc    pickup
	amp    amplifier
	pga    programmableAmplifier
	adc    blocks.ADC[unit.Voltage]
	aavg   averager
	tdf2de sampleOutput
	ctrl   controller
}

func (a *axis) Calculate() {
	a.src.Step = step
	a.adc.Bits, a.adc.Low, a.adc.High = bits, -1, 1
	a.ctrl.Gain.Init(1)
}

func (a *axis) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &a.src.Out, &a.dho.Housing)
	kernel.Connect(w, &a.dho.Deflection, &a.dvc.Deflection)
	kernel.Connect(w, &a.dvc.Out, &a.amp.In)
	kernel.Connect(w, &a.amp.Out, &a.pga.In)
	kernel.Connect(w, &a.pga.Out, &a.adc.In)
	kernel.Connect(w, &a.adc.Out, &a.aavg.Code, &a.tdf2de.Code)
	kernel.Connect(w, &a.aavg.Level, &a.ctrl.Level)
	kernel.Connect(w, &a.aavg.Clock, &a.ctrl.Clock)
	kernel.Connect(w, &a.ctrl.Gain, &a.pga.Gain)
}

func (a *axis) show(w *kernel.Wiring, gain, level *kernel.Out[float64]) {
	kernel.Connect(w, &a.ctrl.Gain, gain)
	kernel.Connect(w, &a.aavg.Level, level)
}
