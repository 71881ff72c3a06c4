package ode_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/ode"
)

type pulseIntegral struct {
	kernel.Context
	Q           ode.State[float64] `fmi:",output"`
	from, width unit.Time
}

func (p *pulseIntegral) Derive() {
	if t := p.Now(); p.from < t && t < p.from+p.width {
		p.Q.SetRate(1)
	}
}

func TestAPulseInTheEquationsIsNotJumpedOver(t *testing.T) {
	for _, from := range []unit.Time{1e-3, 0.5, 5, 15, 3600, 1e6} {
		p := &pulseIntegral{from: from, width: from / 90}
		sim, err := kernel.New(p, kernel.Options{})
		if err == nil {
			err = sim.AdvanceTo(2 * from)
		}
		if got := p.Q.Read(); err != nil || math.Abs(got/float64(p.width)-1) > 1e-5 {
			t.Errorf("a pulse at %v gives %v, %v; want %v", from, got, err, p.width)
		}
	}
	if err := modeltest.Check(func() any { return &pulseIntegral{from: 5, width: 2} }, modeltest.Trial{Stop: 20}); err != nil {
		t.Error(err)
	}
}

func TestAStateThatStartsSmallIsErrorControlled(t *testing.T) {
	for _, start := range []float64{1e-9, -1e-15, 1e-30} {
		m := newSketch(start, 0, func(m *sketch) { m.X.SetRate(-m.X.Read() / 1e-3) }, nil)
		sim, err := kernel.New(m, kernel.Options{})
		if err == nil {
			err = sim.AdvanceTo(3e-3)
		}
		if got := m.X.Read() / start; err != nil || math.Abs(got-math.Exp(-3)) > 1e-7 {
			t.Errorf("from %v the state decays to %v of it, %v", start, got, err)
		}
	}
}
