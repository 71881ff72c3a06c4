package tlm_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/kernel/monitor"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

type mute struct{ Socket tlm.Target[tlm.Payload] }

type idler struct{ Socket tlm.Initiator[Sum] }

func TestWrongSocketsAreListedTogether(t *testing.T) {
	var model struct {
		rig
		Lonely, Torn Client
		Unused, A, B Adder
		Mute         mute
		Idler        idler
		ByValue      Adder
	}
	model.ByValue.Socket = tlm.Target[Sum]{Handler: 3, Optional: true}
	model.wire = func(w *kernel.Wiring) {
		kernel.Connect(w, &model.Torn.Socket, &model.A.Socket, &model.B.Socket)
		model.Bus.Map(w, 0, 1, &model.Mute.Socket)
	}
	fails(t, &model,
		"lonely.socket: the initiator socket is unbound; connect it",
		"unused.socket: the target socket is unbound; connect an initiator",
		"torn.socket: the socket is bound to 2 targets, a.socket and b.socket; keep one",
		"mute.socket: *tlm_test.mute cannot serve this socket; give it the method Transport(*tlm.Payload, tlm.Duration) tlm.Duration",
		"idler.socket: *tlm_test.idler has no method Setup",
		"by_value.socket: its Handler is a int; give it a pointer")
}

func TestOptionalSocketFailsOnlyWhenUsed(t *testing.T) {
	model := &struct{ Client Client }{Client{Socket: tlm.Initiator[Sum]{Optional: true}}}
	fails(t, model, "at t = 0 s: client.socket: the socket is unbound, so it cannot start")
	if model.Client.Socket.Bound() {
		t.Error("the socket says that it is bound")
	}
}

func TestSocketOutsideTheModelSaysSo(t *testing.T) {
	r := &rig{wire: func(*kernel.Wiring) {}}
	r.Probe.atStart = func() { new(tlm.Bus).Load(0, 4, 0) }
	fails(t, r, "probe: panic", "the socket is not part of a running model")
}

type brittle struct{ Socket tlm.Target[tlm.Payload] }

func (*brittle) Transport(p *tlm.Payload, delay tlm.Duration) tlm.Duration {
	return delay / tlm.Duration(p.Address)
}
func (*brittle) Debug(*tlm.Payload) int          { panic("in debug") }
func (*brittle) Grant(uint64) (tlm.Region, bool) { return tlm.Region{Start: 9, Data: []byte{0}}, true }

func TestFailureNamesTheModuleAtFault(t *testing.T) {
	for want, act := range map[string]func(*tlm.Bus){
		"parts[0]: panic at socket_test.go":      func(b *tlm.Bus) { b.Load(0x100, 4, 0) },
		"parts[0]: panic at socket_test.go:":     func(b *tlm.Bus) { b.Debug(&tlm.Payload{Address: 0x100, Data: []byte{0}}) },
		"probe: panic at socket_test.go":         func(b *tlm.Bus) { b.Load(0x101, 4, 0); panic("afterwards") },
		"parts[0].socket: it grants 1 bytes":     func(b *tlm.Bus) { b.Direct(0x100) },
		"probe.bus: a word has 1 to 8 bytes, no": func(b *tlm.Bus) { b.Load(0x100, 9, 0) },
	} {
		target := &brittle{}
		r := newRig(target, &target.Socket)
		r.Probe.atStart = func() { act(&r.Probe.Bus) }
		fails(t, r, want)
	}
}

// accumulator knows nothing of sockets.
type accumulator struct{ total int32 }

func (a *accumulator) Transport(s *Sum, delay tlm.Duration) tlm.Duration {
	a.total += s.A
	s.Result = a.total
	return delay
}

// gauge shows what it was last sent, and answers with its own input.
type gauge struct {
	Socket tlm.Target[Sum]
	Bias   de.In[int32]
	Last   de.Out[int32]
}

func (g *gauge) Transport(s *Sum, delay tlm.Duration) tlm.Duration {
	g.Last.Write(s.A)
	s.Result = g.Bias.Read()
	return delay
}

// boxed hides a target in a composite.
type boxed struct {
	Socket tlm.Socket[Sum]
	inner  struct{ Socket tlm.Target[Sum] }
}

func (b *boxed) Connect(w *kernel.Wiring) {
	b.inner.Socket.Handler = &accumulator{}
	kernel.Connect(w, &b.Socket, &b.inner.Socket)
}

type asker struct {
	Socket tlm.Initiator[Sum]
	In     de.In[int32]
	Out    de.Out[int32]
	sum    Sum
}

func (a *asker) Setup(s *de.Setup) {
	s.On(func() {
		a.sum.A = a.In.Read()
		a.Socket.Transport(&a.sum, 0)
		a.Out.Write(a.sum.Result)
	}, &a.In)
}

type askers struct {
	A, B, Bias          kernel.In[int32]
	Answer, Last, Total kernel.Out[int32]
	first, second       asker
	gauge               gauge
	box                 boxed
}

func (m *askers) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.first.Socket, &m.gauge.Socket)
	kernel.Connect(w, &m.second.Socket, &m.box.Socket)
	kernel.Connect(w, &m.A, &m.first.In)
	kernel.Connect(w, &m.B, &m.second.In)
	kernel.Connect(w, &m.Bias, &m.gauge.Bias)
	kernel.Connect(w, &m.first.Out, &m.Answer)
	kernel.Connect(w, &m.gauge.Last, &m.Last)
	kernel.Connect(w, &m.second.Out, &m.Total)
}

func TestDependenciesFollowTransactions(t *testing.T) {
	sim := start(t, &askers{})
	direct, _ := sim.Dependencies()
	want := map[string][]string{"answer": {"a", "bias"}, "last": {"a", "bias"}, "total": {"b"}}
	for _, v := range sim.Variables() {
		var got []string
		for _, input := range direct[v] {
			got = append(got, input.Name)
		}
		if !slices.Equal(got, want[v.Name]) {
			t.Errorf("%s depends on %v, want %v", v.Name, got, want[v.Name])
		}
	}
	check(t, func() any { return &askers{} }, modeltest.Trial{Stop: 1})
}

func check(t *testing.T, newModel func() any, trial modeltest.Trial) {
	t.Helper()
	if err := errors.Join(start(t, newModel()).Savable(), modeltest.Check(newModel, trial)); err != nil {
		t.Error(err)
	}
}

func TestMonitorOfEverythingPassesOverSockets(t *testing.T) {
	threshold := &monitor.Threshold{Probes: []string{"*"}, Level: 2}
	sim, err := kernel.New(&askers{}, kernel.Options{Monitors: []kernel.Monitor{threshold}})
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(sim.AdvanceTo(1), sim.Set("b", 5), sim.AdvanceTo(2), sim.Close()); err != nil || len(threshold.Crossings()) == 0 {
		t.Error(err, threshold.Crossings())
	}
}
