package kernel_test

import (
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// ramps is a continuous MoC whose only equation is y' = 3.
var ramps = &kernel.MoC{Name: "Ramp", Solvers: []kernel.Solver{{Master: de.MoC, Elaborate: func(c *kernel.Cluster) {
	pin := c.Modules()[0].Pins()[0]
	signal := kernel.SignalOf[float64](pin)
	signal.MakeContinuous(func() { signal.Set(3 * float64(c.Now().Seconds())) })
	c.Follow(func() (previous, next kernel.Time) { return c.Now(), kernel.Forever() })
	c.SetDynamics(rampDynamics{pin})
}}}}

type rampOut struct{ kernel.Port[float64] }

func (*rampOut) Kind() kernel.Kind { return kernel.Kind{MoC: ramps, Direction: kernel.Writes} }

type ramp struct{ Y rampOut }

type rampDynamics struct{ pin *kernel.Pin }

func (d rampDynamics) States() []*kernel.Pin   { return []*kernel.Pin{d.pin} }
func (rampDynamics) Slope(*kernel.Pin) float64 { return 3 }

func (d rampDynamics) Differentiate(seed func(*kernel.Pin) float64, report func(*kernel.Pin, float64, float64)) {
	report(d.pin, seed(d.pin), 0)
}

func TestTheHostSeesAContinuousSignalAndItsDerivatives(t *testing.T) {
	sim := start(t, &ramp{}, nil)
	must(t, sim.AdvanceTo(0.5))
	wantValue(t, sim, "y", 1.5)
	y := variable(t, sim, "y")
	wantEqual(t, "flags", []bool{y.Continuous, y.IsState(), y.HasSlope(), sim.Differentiable()}, []bool{true, true, true, true})
	slope, err := sim.Slope(y, 0)
	must(t, err)
	wantEqual(t, "slope", slope, 3.0)
	ofValues, ofRates, err := sim.Differentiate(kernel.Tangent{y: {2}})
	must(t, err)
	wantEqual(t, "derivatives", [][]float64{ofValues[y], ofRates[y]}, [][]float64{{2}, {0}})
}

func rampInto(setup func(*scripted, *de.Setup)) (any, *scripted) {
	reader := &scripted{setup: setup}
	return wire(func(w *kernel.Wiring, p *struct {
		Ramp   ramp
		Reader *scripted
	}) {
		p.Reader = reader
		kernel.Connect(w, &p.Ramp.Y, &reader.In)
	}), reader
}

func TestAContinuousSignalIsSampledAtTheReadersTime(t *testing.T) {
	model, reader := rampInto(func(m *scripted, s *de.Setup) { s.Every(2, func() { m.Out.Write(m.In.Read()) }) })
	sim := start(t, model, nil)
	must(t, sim.AdvanceTo(5))
	wantEqual(t, "sample", reader.Out.Read(), 12.0)
	wantEqual(t, "differentiable", sim.Differentiable(), false)
}

func TestAContinuousSignalCannotTrigger(t *testing.T) {
	model, _ := rampInto(func(m *scripted, s *de.Setup) { s.On(func() {}, &m.In) })
	wantError(t, refusal(model, nil), "p.reader: p.ramp.y is continuous", "sample it periodically")
}
