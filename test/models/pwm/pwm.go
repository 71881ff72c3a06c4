// Package pwm tests dynamic TDF in an FMU: a cluster that runs only at the edges of its pulses.
package pwm

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// PWM sends pulses while it is enabled, and sleeps while it is not.
type PWM struct {
	Period unit.Time `fmi:"period,parameter,min=1e-9"`

	Duty        tdf.In[float64] // It is read at the start of each pulse.
	Enable      tdf.In[bool]
	High        tdf.Out[bool]
	TimeHigh    unit.Time `fmi:"time_high,output"` // Up to the last activation.
	Activations int32     `fmi:"activations,output"`

	high   bool
	rest   unit.Time
	timing *tdf.Timing
	pacing *tdf.Pacing
}

// New returns a modulator that is enabled.
func New() *PWM {
	p := &PWM{Period: 0.1}
	p.Duty.Init(0.25)
	p.Enable.Init(true)
	return p
}

// Setup lets Enable start an activation.
func (p *PWM) Setup(s *tdf.Setup) {
	s.SetStep(p.Period)
	p.timing, p.pacing = s.Timing(), s.Pacing(&p.Enable)
}

// Process makes one edge.
func (p *PWM) Process() {
	if p.Activations++; p.high {
		p.TimeHigh += p.timing.Elapsed().Seconds()
	}
	p.high = p.Enable.Read() && !p.high
	p.High.Write(p.high)
	p.pacing.NextOnChange()
	if p.high {
		width := p.Period * unit.Time(max(0.01, min(p.Duty.Read(), 0.99)))
		p.rest = p.Period - width
		p.pacing.NextAfter(width)
	} else if p.Enable.Read() {
		p.pacing.NextAfter(p.rest)
	}
}

// Experiment sends ten pulses.
func (*PWM) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 1} }
