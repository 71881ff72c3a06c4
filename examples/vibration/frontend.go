package vibration

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
)

const (
	// The limits are more than a factor of two apart, so the gain comes to rest. A sine at full scale has the level 2/π.
	lowLevel, highLevel = 0.2, 0.5
	maxGain             = 1024
)

type programmableAmplifier struct {
	In   tdf.In[unit.Voltage]
	Gain tdf.In[float64]
	Out  tdf.Out[unit.Voltage]
}

func (p *programmableAmplifier) Process() { p.Out.Write(unit.Voltage(p.Gain.Read()) * p.In.Read()) }

// share turns a code into a number from -1 to 1.
func share(code int32) float64 { return float64(code)/(1<<(bits-1)) - 1 }

// averager gives the mean magnitude of each window at its end, and then changes Clock.
type averager struct {
	Code  tdf.In[int32]
	Level tdf.Out[float64]
	Clock tdf.Out[bool]
	phase bool
}

func (a *averager) Setup(*tdf.Setup) {
	a.Code.SetRate(window)
	a.Level.SetDelay(1)
	a.Clock.SetDelay(1)
}

func (a *averager) Process() {
	sum := 0.0
	for i := range window {
		sum += math.Abs(share(a.Code.At(i)))
	}
	a.phase = !a.phase
	a.Level.Write(sum / window)
	a.Clock.Write(a.phase)
}

// sampleOutput hands each sample to DE, where a processor would read it.
type sampleOutput struct {
	Code   tdf.In[int32]
	Sample tdf.Out[float64] `fmi:"sample,local"` // Latest sample, as a share of full scale.
}

func (s *sampleOutput) Process() { s.Sample.Write(share(s.Code.Read())) }

type controller struct {
	Level de.In[float64]
	Clock de.In[bool]
	Gain  de.Out[float64]
}

func (c *controller) Setup(s *de.Setup) { s.On(c.adapt, de.Rising(&c.Clock), de.Falling(&c.Clock)) }

func (c *controller) adapt() {
	switch gain, level := c.Gain.Read(), c.Level.Read(); {
	case level < lowLevel:
		c.Gain.Write(min(2*gain, maxGain))
	case level > highLevel:
		c.Gain.Write(max(gain/2, 1))
	}
}
