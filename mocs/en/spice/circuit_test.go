package spice

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

type alone struct{ Circuit *Circuit }

func mustStart(t *testing.T, model any) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(model, kernel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return sim
}

func outputsAt(t *testing.T, n *Netlist, time unit.Time) map[string]float64 {
	t.Helper()
	circuit, values := n.New(), map[string]float64{}
	if err := mustStart(t, &alone{circuit}).AdvanceTo(time); err != nil {
		t.Fatal(err)
	}
	for _, v := range n.Variables() {
		if v.Role == kernel.Output {
			values[v.Name] = circuit.Output(v.Name).Read()
		}
	}
	return values
}

func expectNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// randomResistance defines a subcircuit of resistors in series and in parallel, and returns its resistance when its parameter k is 1.
func randomResistance(random *rand.Rand, text *strings.Builder, name string, depth int) float64 {
	if depth == 0 || random.IntN(5) == 0 {
		ohms, count := 1+random.IntN(999), 1+random.IntN(3)
		fmt.Fprintf(text, ".subckt %s a b k=99\nR1 a b {%d*k} m=%d\n.ends\n", name, ohms, count)
		return float64(ohms) / float64(count)
	}
	factor := 1 + random.IntN(4)
	first, second := randomResistance(random, text, name+"a", depth-1), float64(factor)*randomResistance(random, text, name+"b", depth-1)
	firstEnd, secondStart, ohms := "mid", "mid", first+second
	if random.IntN(2) == 0 {
		firstEnd, secondStart, ohms = "b", "a", first*second/(first+second)
	}
	fmt.Fprintf(text, ".subckt %s a b k=99\nX1 a %s %[1]sa k={k}\nX2 %[3]s b %[1]sb k={k*%[4]d}\n.ends\n", name, firstEnd, secondStart, factor)
	return ohms
}

func TestRandomHierarchiesHaveTheResistanceOfTheirParts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		var text strings.Builder
		ohms := randomResistance(random, &text, "s", 5)
		netlist := "title\nI1 0 top 1\nX1 top 0 s k=1\n" + text.String()
		expectNear(t, netlist, outputsAt(t, mustLoad(t, netlist), 1)["v(top)"], ohms, 1e-9*ohms)
	}
}

func TestStartFollowsIcAndUic(t *testing.T) {
	const circuit = "title\nV1 in 0 4\nR1 in out 1k\nC1 out 0 1u"
	for rest, start := range map[string]float64{
		"\n.tran 1u 5m": 4, "\n.tran 1u 5m uic": 0, " ic=1\n.tran 1u 5m uic": 1, " ic=1\n.tran 1u 5m": 4,
		"\n.ic v(out)=2\n.tran 1u 5m": 2, "\n.ic v(out)=2\n.tran 1u 5m uic": 2, " ic=1\n.ic v(out)=2\n.tran 1u 5m uic": 1,
	} {
		expectNear(t, rest, outputsAt(t, mustLoad(t, circuit+rest), 1e-3)["v(out)"], 4+(start-4)/math.E, 4e-3)
	}
}

const lowPass = "title\n.param r=1k tau={r*1u}\n*fmi input Vin\nVin in 0 0\nR1 in out {r}\nC1 out 0 1u\n.options reltol=1e-5\n"

// loaded puts a resistor of the Go model at the netlist's output.
type loaded struct {
	R      float64 `fmi:"r,tunable"`
	Tau    float64 `fmi:"tau,calculated"`
	In     kernel.In[float64]
	Out    kernel.Out[float64]
	Filter *Circuit
	Load   en.Resistor
}

func newLoaded(n *Netlist) *loaded {
	return &loaded{R: 1e3, Filter: n.New(), Load: en.Resistor{R: 1e3}}
}

func (m *loaded) Calculate() {
	m.Filter.Set("R", m.R)
	m.Tau = m.Filter.Get("tau")
}

func (m *loaded) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.In, m.Filter.Input("Vin"))
	kernel.Connect(w, m.Filter.Output("V(out)"), &m.Out)
	kernel.Connect(w, m.Filter.Node("OUT"), &m.Load.P)
	en.Ground(w, &m.Load.N)
}

func TestCircuitJoinsOtherElementsAndFollowsATunableParameter(t *testing.T) {
	model := newLoaded(mustLoad(t, lowPass))
	sim := mustStart(t, model)
	if err := errors.Join(sim.AdvanceTo(1e-3), sim.Set("in", 8), sim.AdvanceTo(1.5e-3)); err != nil {
		t.Fatal(err)
	}
	reached := 4 * (1 - 1/math.E)
	expectNear(t, "the step response", model.Filter.Output("v(out)").Read(), reached, 1e-3)
	if err := errors.Join(sim.Set("r", 3e3), sim.AdvanceTo(2.25e-3)); err != nil {
		t.Fatal(err)
	}
	expectNear(t, "the response after tuning", model.Filter.Output("v(out)").Read(), 2+(reached-2)/math.E, 1e-3)
	expectNear(t, "tau", model.Tau, 3e-3, 1e-15)
}

type sampled struct {
	Out    kernel.Out[float64]
	Source blocks.Sine[float64]
	Filter *Circuit
	Buffer blocks.Gain[float64]
}

func (m *sampled) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.Source.Out, m.Filter.Input("vin"))
	kernel.Connect(w, m.Filter.Output("v(out)"), &m.Buffer.In)
	kernel.Connect(w, &m.Buffer.Out, &m.Out)
}

func TestCircuitRunsUnderTDF(t *testing.T) {
	// At the corner frequency, the response from rest is (sin x - cos x + exp(-x))/2.
	model := &sampled{Filter: mustLoad(t, lowPass).New()}
	model.Source, model.Buffer.K = blocks.Sine[float64]{Step: 1e-5, Amplitude: 1, Frequency: 1e3 / (2 * math.Pi)}, 1
	sim := mustStart(t, model)
	for x := 1.0; x < 8; x++ {
		if err := sim.AdvanceTo(unit.Time(x * 1e-3)); err != nil {
			t.Fatal(err)
		}
		expectNear(t, fmt.Sprint("the output at ", x, " ms"), model.Filter.Output("v(out)").Read(), (math.Sin(x)-math.Cos(x)+math.Exp(-x))/2, 1e-4)
	}
}

func TestCircuitKeepsTheKernelsPromises(t *testing.T) {
	n := mustLoad(t, `title
.param r=1k tau={r*1u}
*fmi input Vin
Vin in 0 0
R1 in out {r}
C1 out 0 100n
D1 out 0 d
B1 out 0 I=1m*tanh(v(out))
Vramp ramp 0 PWL(0 0 0.2m 1 0.3m 0) r=0
Vburst burst 0 PULSE(0 1 0 10u 10u 0.1m 0.2m 3)
S1 out burst ramp 0 sharp
S2 out ramp burst 0 gradual
.model d D(CJO=1n TT=1u BV=3)
.model sharp SW(VT=0.5 VH=0.1 RON=1k)
.model gradual VSWITCH(RON=1k)`)
	sim := mustStart(t, newLoaded(n))
	if err := errors.Join(sim.Savable(), modeltest.Check(func() any { return newLoaded(n) }, modeltest.Trial{Stop: 1e-3, Steps: 8})); err != nil {
		t.Error(err)
	}
}

func TestNamesThatTheNetlistLacksAreExplained(t *testing.T) {
	for want, change := range map[string][]string{
		"no parameter r; add a .param":   {".param r=1k tau={r*1u}", "", "{r}", "1k"},
		"no input vin; add a line *fmi":  {"*fmi input Vin", ""},
		"no output v(out); add it to .s": {".options", ".save v(in)\n.options"},
	} {
		n := mustLoad(t, strings.NewReplacer(change...).Replace(lowPass))
		if _, err := kernel.New(newLoaded(n), kernel.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := kernel.New(&alone{&Circuit{}}, kernel.Options{}); err == nil || !strings.Contains(err.Error(), "has no netlist") {
		t.Errorf("a Circuit that New has not made gives %v", err)
	}
}

func TestFormulasMayHavePolesWhereTheSolverStarts(t *testing.T) {
	got := outputsAt(t, mustLoad(t, `title
V1 in 0 9
B1 root 0 V=sqrt(v(in))
B2 log 0 V=ln(v(in))
B3 ratio 0 V=v(root)/v(in)
Bload in 0 I=18/v(in)
.save v(root) v(log) v(ratio) i(v1)`), 1)
	for name, want := range map[string]float64{"v(root)": 3, "v(log)": math.Log(9), "v(ratio)": 1.0 / 3, "i(v1)": -2} {
		expectNear(t, name, got[name], want, 1e-4)
	}
}

func TestALoadOfConstantPowerFindsAnOperatingPoint(t *testing.T) {
	// Either root of v (12 - v) = 10 is one.
	v := outputsAt(t, mustLoad(t, "title\nV1 in 0 12\nR1 in out 1\nB1 out 0 I=10/v(out)"), 1)["v(out)"]
	expectNear(t, "the power", v*(12-v), 10, 1e-3)
}
