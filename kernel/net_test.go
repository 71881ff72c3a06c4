package kernel_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

type withUnits struct {
	In  de.In[float64]  `fmi:"in,unit=bar"`
	Out de.Out[float64] `fmi:"out,unit=Pa"`
}

func (*withUnits) Setup(*de.Setup) {}

func TestAllWiringFaultsAreListedAtOnce(t *testing.T) {
	err := refusal(wire(func(w *kernel.Wiring, p *struct {
		Unbound, A, B, Tied increment
		Pump                withUnits
		Copied              [1]increment
		Loose               kernel.Out[int]
	}) {
		kernel.Connect(w, &p.A.Out, &p.B.Out, &p.A.In, &p.B.In)
		kernel.Connect(w, &p.Tied.Out, &p.Tied.In)
		kernel.Tie(w, &p.Tied.In, 7)
		kernel.Connect(w, &p.Pump.Out, &p.Pump.In)
		for _, copied := range p.Copied {
			kernel.Tie(w, &copied.In, 0)
		}
	}), values{"missing": 1})
	wantError(t, err,
		"p.unbound.in: the input is unbound; connect it to an output with kernel.Connect",
		"2 writers are connected: p.a.out and p.b.out; keep one",
		"the constant 7 tied to p.tied.in and p.tied.out",
		"p.pump.out: its unit is Pa, but it is connected to p.pump.in in bar; convert",
		"net_test.go:33 connects a port that is not part of the model; take the address of the field itself",
		"p.loose: nothing drives this output",
		"missing: the model has no such variable")
	if _, ok := errors.AsType[*kernel.Fault](err); !ok {
		t.Errorf("%T holds no Fault", err)
	}
}

func TestAModuleInAnInterfaceMustBeAPointer(t *testing.T) {
	wantError(t, refusal(&struct{ Stage any }{increment{}}, nil), "stage: the interface holds a copy", "store a pointer")
}

func TestTwoVariablesCannotBeTheSamePorts(t *testing.T) {
	ports := make([]kernel.In[int], 1)
	wantError(t, refusal(&struct{ A, B []kernel.In[int] }{ports, ports}, nil), "b[0]: it is the same port as a[0]")
}

func TestAReusedModelIsRefusedAndLeftAlone(t *testing.T) {
	var log []string
	m := &struct {
		hosted
		Part closable
	}{Part: closable{name: "part", log: &log}}
	sim := start(t, m, values{"gain": 1})
	wantError(t, refusal(m, values{"gain": 5}), "model: it already belongs to a simulation; make a new model")
	wantValue(t, sim, "gain", 1.0)
	wantError(t, refusal(&struct{ Part *closable }{&m.Part}, nil), "part.context: it already belongs")
	wantEqual(t, "closed", log, []string(nil))
}

func TestNewRefusesBadArguments(t *testing.T) {
	for _, model := range []any{nil, 3, increment{}, (*increment)(nil), new(int)} {
		wantError(t, refusal(model, nil), "a model must be a non-nil pointer to a struct")
	}
	_, err := kernel.New(&increment{}, kernel.Options{Start: unit.Time(math.NaN())})
	wantError(t, err, "the start time NaN s is out of range")
	_, err = kernel.New(&increment{}, kernel.Options{Tolerance: -1})
	wantError(t, err, "the tolerance -1")
}

func TestTheWritersInitialValuePrevails(t *testing.T) {
	m := wire(func(w *kernel.Wiring, p *struct {
		Given, Silent sampler
		A, B          increment
	}) {
		p.Given.Period, p.Silent.Period = 1, 1
		p.Given.Count.Init(10)
		p.A.In.Init(20)
		p.B.In.Init(30)
		kernel.Connect(w, &p.Given.Count, &p.A.In)
		kernel.Connect(w, &p.Silent.Count, &p.B.In)
	})
	start(t, m, nil)
	wantEqual(t, "outputs", []int{m.Parts.A.Out.Read(), m.Parts.B.Out.Read()}, []int{11, 31})
}

type taggedInput struct {
	In kernel.In[int] `fmi:"in,input"`
}

func TestAnInnerInputIsTheHostsUnlessItIsDriven(t *testing.T) {
	sim := start(t, wire(func(w *kernel.Wiring, p *struct{ Free, Driven taggedInput }) { kernel.Tie(w, &p.Driven.In, 3) }), nil)
	wantEqual(t, "roles", []kernel.Role{variable(t, sim, "p.free.in").Role, variable(t, sim, "p.driven.in").Role},
		[]kernel.Role{kernel.Input, kernel.Local})
	wantValue(t, sim, "p.driven.in", 3)
}
