package monitor_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/microfluidic"
	"github.com/fmugen/fmugen/examples/rfid"
	"github.com/fmugen/fmugen/examples/rlc"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/monitor"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/lsf"
)

// wantCurve checks each sample of a column, and the line to the next.
func wantCurve(t *testing.T, file, column string, size float64, exact func(t float64) float64) {
	t.Helper()
	points := changes(t, file, column)
	if len(points) < 10 {
		t.Fatalf("%s has only %v", column, points)
	}
	for i, p := range points[1:] {
		middle := (p.number() + points[i].number()) / 2
		if math.Abs(p.number()-exact(p.time)) > 1e-4*size || math.Abs(middle-exact((p.time+points[i].time)/2)) > 2e-4*size {
			t.Fatalf("%s goes from %v to %v, where it should be %v", column, points[i], p, exact(p.time))
		}
	}
}

func TestInnerVoltagesAndCurrentsNeedNoMeter(t *testing.T) {
	const damping, l = 5000, 1e-3
	omega := math.Sqrt(1e9 - damping*damping)
	current := func(t float64) float64 { return math.Exp(-damping*t) * math.Sin(omega*t) / (omega * l) }
	for column, ohms := range map[string]float64{"circuit.r.i": 1, "circuit.l.i": 1, "graph.r.f": 1, "graph.r.e": 10} {
		trace := traceIn(t, "rlc.csv", column)
		sim := start(t, rlc.New(), trace)
		must(t, sim.AdvanceTo(1e-4), sim.Close())
		wantCurve(t, trace.File, column, 0.03*ohms, func(t float64) float64 { return ohms * current(t) })
	}
	trace := traceIn(t, "rlc.csv", "circuit.r.n")
	sim := start(t, rlc.New(), trace)
	must(t, sim.AdvanceTo(1e-4), sim.Close())
	wantCurve(t, trace.File, "circuit.r.n", 1, func(t float64) float64 { return 1 - 10*current(t) })
}

func TestAStateOfARunWithoutProbesGivesNoFalseVoltage(t *testing.T) {
	trace := traceIn(t, "late.csv", "circuit.r.p")
	plain, traced := start(t, rlc.New()), start(t, rlc.New(), trace)
	must(t, plain.AdvanceTo(1e-5), traced.Restore(save(t, plain)), traced.AdvanceTo(2e-5), traced.Close())
	points := changes(t, trace.File, "circuit.r.p")
	if last := points[len(points)-1]; points[0].text != "NaN" || points[1].time > 1.1e-5 || last.text == "NaN" ||
		slices.ContainsFunc(points[1:], func(p point) bool { return !(math.Abs(p.number()-1) < 1e-12) }) {
		t.Errorf("the source's 1 V is traced as %v", points)
	}
}

type falling struct{ Plant lsf.StateSpace[float64] }

func TestTheStatesOfABlockAreDrawnInPieces(t *testing.T) {
	trace := traceIn(t, "states.csv", "plant.x[0]")
	sim := start(t, &falling{lsf.StateSpace[float64]{
		A: [][]float64{{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, Initial: []float64{0, 0, 2}, Out: make([]lsf.Out[float64], 1),
	}}, trace)
	must(t, sim.AdvanceTo(1), sim.Close())
	wantCurve(t, trace.File, "plant.x[0]", 1, func(t float64) float64 { return t * t })
}

// load is a source of 6 V across a resistor that the host can tune.
type load struct {
	R unit.Resistance `fmi:"r,tunable"`
	P en.Terminal
}

func (l *load) Stamp(c *en.Circuit) {
	c.VoltageSource("source", c.Net(&l.P), en.Net{}, en.Constant(6))
	c.Resistor("load", c.Net(&l.P), en.Net{}, float64(l.R))
}

func TestACurrentFollowsATunedResistanceAndItsRollback(t *testing.T) {
	trace := traceIn(t, "load.csv", "*load.i")
	sim := start(t, &struct{ Part load }{load{R: 2}}, trace)
	must(t, sim.AdvanceTo(1))
	state := save(t, sim)
	must(t, sim.Set("part.r", 100), sim.AdvanceTo(3), sim.Restore(state), sim.AdvanceTo(2), sim.Set("part.r", 4), sim.AdvanceTo(3), sim.Close())
	if got, want := changes(t, trace.File, "part.load.i"), []point{{0, "3"}, {2, "1.5"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestProbesOnAllOfANetworkChangeNoBit(t *testing.T) {
	for stop, model := range map[unit.Time]func() any{
		2e-5: func() any { return rlc.New() }, 4e-4: func() any { return rfid.New() }, 300: func() any { return microfluidic.New() },
	} {
		plain, probed := start(t, model()), start(t, model(), traceIn(t, "all.vcd"))
		for n := range 10 {
			must(t, plain.AdvanceTo(stop*unit.Time(n+1)/10), probed.AdvanceTo(stop*unit.Time(n+1)/10))
			for _, v := range plain.Variables() {
				want, _ := plain.Get(v.Name)
				if got, _ := probed.Get(v.Name); v.Role == kernel.Output && got != want {
					t.Fatalf("with probes %s is %v, without %v", v.Name, got, want)
				}
			}
		}
		must(t, probed.Close())
	}
}

func TestPressuresAndFlowsOfAChipAgree(t *testing.T) {
	sim := start(t, microfluidic.New(), monitor.Always("one path", monitor.Where(func(v []float64) bool {
		return v[0] > 0 && math.Abs(v[1]/v[0]-1) < 1e-6 && math.Abs(v[2]/v[0]+1) < 1e-6 && math.Abs(v[3]-200) < 1e-6 && v[3] > v[4] && v[4] > v[5]
	}, "flow", "link.q", "mixing.q2", "tank.p", "mixing.pressure", "link.n")))
	must(t, sim.AdvanceTo(100), sim.Close())
}

func TestANetworkUnderTDFIsSampledWithIt(t *testing.T) {
	trace := traceIn(t, "rfid.csv", "reader.circuit.drive")
	sim := start(t, rfid.New(), trace, monitor.Always("no second node", monitor.Where(
		func(v []float64) bool { return v[0] == v[1] }, "env", "reader.circuit.detected")))
	must(t, sim.AdvanceTo(1.6e-5), sim.Close())
	points := changes(t, trace.File, "reader.circuit.drive")
	for _, p := range points {
		if n := p.time / 1.6e-7; len(points) < 90 || math.Abs(n-math.Round(n)) > 1e-9 || math.Abs(p.number()-5*math.Sin(2*math.Pi*n/50)) > 1e-9 {
			t.Fatalf("of %d samples, one is %v", len(points), p)
		}
	}
}

func TestANetworkUnderTDFGivesOneTraceOnAnyGridAndThroughRollbacks(t *testing.T) {
	straight, winding, shared := traceIn(t, "a.csv", "env", "*.drive"), traceIn(t, "b.csv", "env", "*.drive"), traceIn(t, "c.csv", "env", "*.drive")
	// A second monitor makes the kernel sample another way.
	for _, sim := range []*kernel.Sim{start(t, rfid.New(), straight), start(t, rfid.New(), shared, traceIn(t, "d.csv", "env"))} {
		must(t, sim.AdvanceTo(1e-4), sim.Close())
	}
	sim := start(t, rfid.New(), winding)
	for _, stop := range []unit.Time{1e-7, 1.3e-5, 1.31e-5, 7e-5} {
		must(t, sim.AdvanceTo(stop))
		state := save(t, sim)
		must(t, sim.AdvanceTo(stop+2e-5), sim.Restore(state))
	}
	must(t, sim.AdvanceTo(1e-4), sim.Close())
	want := changes(t, shared.File, "env")
	if len(want) < 600 || !slices.Equal(changes(t, straight.File, "env"), want) || !slices.Equal(changes(t, winding.File, "env"), want) {
		t.Errorf("the traces differ, or lack samples: one has %d", len(want))
	}
}
