package fsm_test

import (
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/bg"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

// Each of these is a riser that settles at its tunable gain.
type tunedODE struct {
	odeLag
	Gain float64 `fmi:"gain,tunable"`
}

func (r *tunedODE) Derive() { r.Y.SetRate(r.Gain*float64(r.U.Read()) - float64(r.Y.Read())) }

type tunedStart struct {
	U    ode.In[volts]
	Y    ode.State[volts]
	Gain float64 `fmi:"gain,tunable"`
}

func (r *tunedStart) Setup(s *ode.Setup)                    { s.OnStart(func() { r.Y.Set(volts(r.Gain)) }) }
func (r *tunedStart) Derive()                               {}
func (r *tunedStart) ports() (in, out kernel.PortOf[volts]) { return &r.U, &r.Y }

type tunedEN struct {
	Gain   float64 `fmi:"gain,tunable"`
	source en.DrivenVoltage
	r      en.Resistor
	c      en.Capacitor
	amp    en.VCVS
	meter  en.Voltmeter
}

func (r *tunedEN) Calculate()                            { r.r.R, r.c.C, r.amp.Gain = 1e3, 1e-3, r.Gain }
func (r *tunedEN) ports() (in, out kernel.PortOf[volts]) { return &r.source.In, &r.meter.Out }

func (r *tunedEN) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &r.source.P, &r.r.P)
	kernel.Connect(w, &r.r.N, &r.c.P, &r.amp.CP)
	kernel.Connect(w, &r.amp.P, &r.meter.P)
	en.Ground(w, &r.source.N, &r.c.N, &r.amp.CN, &r.amp.N, &r.meter.N)
}

// tunedCharge holds the voltage that its capacitor starts with.
type tunedCharge struct {
	tunedEN
}

func (r *tunedCharge) Calculate() { r.r.R, r.c.C, r.c.Initial, r.amp.Gain = 1e12, 1, volts(r.Gain), 1 }

type tunedLSF struct {
	lsfLag
	Gain float64 `fmi:"gain,tunable"`
}

func (r *tunedLSF) Calculate() { r.Filter.Num, r.Filter.Den = []float64{r.Gain}, []float64{1, 1} }

type tunedBG struct {
	Gain   float64 `fmi:"gain,tunable"`
	source bg.MSe[volts, unit.Current]
	lever  bg.TF[volts, unit.Current, volts, unit.Current]
	loop   bg.One[volts, unit.Current]
	r      bg.R[volts, unit.Current]
	c      bg.C[volts, unit.Current]
}

func (r *tunedBG) Calculate()                            { r.r.R, r.c.C, r.lever.Ratio = 1e3, 1e-3, 1/r.Gain }
func (r *tunedBG) ports() (in, out kernel.PortOf[volts]) { return &r.source.In, &r.c.Effort }

func (r *tunedBG) Connect(w *kernel.Wiring) {
	bg.Bond(w, &r.source, &r.lever)
	bg.Bond(w, &r.lever, &r.loop)
	bg.Bond(w, &r.loop, &r.r, &r.c)
}

type tunedDE struct {
	U    de.In[volts]
	Y    de.Out[volts]
	Gain float64 `fmi:"gain,tunable"`
}

func (r *tunedDE) Setup(s *de.Setup) {
	s.On(func() { r.Y.Write(volts(r.Gain) * r.U.Read()) }, &r.U, s.Retuned())
}
func (r *tunedDE) ports() (in, out kernel.PortOf[volts]) { return &r.U, &r.Y }

type tunedTDF struct {
	Gain   float64 `fmi:"gain,tunable"`
	stairs tdfStairs
	gain   blocks.Gain[volts]
}

func (r *tunedTDF) Calculate()                            { r.gain.K = r.Gain }
func (r *tunedTDF) Connect(w *kernel.Wiring)              { kernel.Connect(w, &r.stairs.Y, &r.gain.In) }
func (r *tunedTDF) ports() (in, out kernel.PortOf[volts]) { return &r.stairs.U, &r.gain.Out }

func one(float64) float64 { return 1 }

var tunables = map[string]struct {
	new   func() riser
	path  string
	after func(t float64) float64
}{
	"ODE":        {func() riser { return &tunedODE{Gain: 1} }, "", lagAfter},
	"start":      {func() riser { return &tunedStart{Gain: 1} }, "", one},
	"EN":         {func() riser { return &tunedEN{Gain: 1} }, "", lagAfter},
	"charge":     {func() riser { return &tunedCharge{tunedEN{Gain: 1}} }, "", one},
	"LSF":        {func() riser { return &tunedLSF{Gain: 1} }, "", lagAfter},
	"BG":         {func() riser { return &tunedBG{Gain: 1} }, "", lagAfter},
	"DE":         {func() riser { return &tunedDE{Gain: 1} }, "", one},
	"TDF":        {func() riser { return &tunedTDF{Gain: 1} }, "", stairsAfter},
	"EN in ODE":  {func() riser { return &enclosedInODE{Riser: &tunedEN{Gain: 1}} }, "", lagAfter},
	"EN in both": {func() riser { return &enclosed{Riser: &enclosedInODE{Riser: &tunedEN{Gain: 1}}} }, "riser.", lagAfter},
}

func TestARefinementStartsAnewWithItsTunedParameters(t *testing.T) {
	for name, r := range tunables {
		t.Run(name, func(t *testing.T) {
			first, second := "parts[0].riser."+r.path+"gain", "parts[1].riser."+r.path+"gain"
			sim := startFinely(t, newModal(r.new(), r.new(), byKey))
			sim.to(1).set(first, 2).set(second, 3) // One runs, and one has never run.
			sim.to(2).set("key", 4).to(4.5).shows("y", 2*r.after(2.5))
			sim.set("key", 1).to(6).shows("y", 3*r.after(1.5))
			sim.set(first, 5) // It is paused.
			sim.to(7).set("key", 0).to(8.25).shows("y", 5*r.after(1.25))
			sim.set("key", 4).to(10.5).shows("y", 5*r.after(2.25))
			state, err := sim.Save(nil)
			if err != nil {
				t.Fatal(err)
			}
			other := startFinely(t, newModal(r.new(), r.new(), byKey))
			if err := other.Restore(state); err != nil {
				t.Fatal(err)
			}
			other.set("key", 8).to(12).shows("y", 5*r.after(1.5))
		})
	}
}
