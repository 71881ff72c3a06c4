package tlm_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

type step struct {
	payload *tlm.Payload
	phase   tlm.Phase
}

// slow ends a request after 10 ns, and responds with its address after 100 ns.
type slow struct {
	Socket tlm.Target[tlm.Payload]
	steps  tlm.Queue[step]
}

func (s *slow) Setup(setup *de.Setup) { setup.On(s.work, &s.steps.Ready) }

func (s *slow) Forward(p *tlm.Payload, phase tlm.Phase, delay tlm.Duration) tlm.Reply {
	if phase == tlm.BeginRequest {
		s.steps.Put(step{p, tlm.BeginResponse}, delay+100*ns)
		s.steps.Put(step{p, tlm.EndRequest}, delay+10*ns)
	}
	return tlm.Reply{}
}

func (s *slow) work() {
	for next, due := s.steps.Take(); due; next, due = s.steps.Take() {
		next.payload.Data[0], next.payload.Response = byte(next.payload.Address), tlm.OK
		s.Socket.Backward(next.payload, next.phase, 0)
	}
}

// requester ends each response after 5 ns, and then begins its next request.
type requester struct {
	kernel.Context
	Socket  tlm.Initiator[tlm.Payload]
	Sum     de.Out[int]
	payload tlm.Payload
	ending  de.Event
	log     []string
}

func (r *requester) Setup(s *de.Setup) {
	s.OnStart(r.begin)
	s.On(func() {
		r.Socket.Forward(&r.payload, tlm.EndResponse, 0)
		r.begin()
	}, &r.ending)
}

func (r *requester) begin() { r.Socket.Forward(&r.payload, tlm.BeginRequest, 0) }

func (r *requester) Backward(p *tlm.Payload, phase tlm.Phase, delay tlm.Duration) tlm.Reply {
	if len(r.log) < 3 {
		r.log = append(r.log, fmt.Sprintf("%v %#x %v", phase, p.Address, r.Now()))
	}
	if phase == tlm.BeginResponse {
		r.Sum.Write(r.Sum.Read() + int(p.Data[0]))
		r.ending.NotifyAfter((delay + 5*ns).Seconds())
	}
	return tlm.Reply{}
}

type pipeline struct {
	First, Second kernel.Out[int]
	requesters    [2]requester
	bus           tlm.Router
	slow          slow
}

func newPipeline() *pipeline { return &pipeline{bus: tlm.Router{Latency: ns}} }

func (m *pipeline) Connect(w *kernel.Wiring) {
	for i, sum := range []*kernel.Out[int]{&m.First, &m.Second} {
		r := &m.requesters[i]
		r.payload = tlm.Payload{Address: uint64(0x103 + 4*i), Data: []byte{0}}
		kernel.Connect(w, &r.Socket, &m.bus.Socket)
		kernel.Connect(w, &r.Sum, sum)
	}
	m.bus.Map(w, 0x100, 16, &m.slow.Socket)
}

func TestPhasesFindTheirWayBackThroughARouter(t *testing.T) {
	m := newPipeline()
	advance(t, start(t, m), 1060e-9)
	want := []string{"EndRequest 0x7 1.1e-08 s", "BeginResponse 0x107 1.01e-07 s", "EndRequest 0x7 1.17e-07 s"}
	if got := m.requesters[1].log; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if first, second := m.requesters[0].Sum.Read(), m.requesters[1].Sum.Read(); first != 30 || second != 70 {
		t.Errorf("ten responses sum to %d and %d", first, second)
	}
	check(t, func() any { return newPipeline() }, modeltest.Trial{Stop: 1e-6})
}

// scripted gives one reply to every request.
type scripted struct {
	Socket tlm.Target[tlm.Payload]
	reply  tlm.Reply
	phases []tlm.Phase
}

func (s *scripted) Forward(_ *tlm.Payload, phase tlm.Phase, _ tlm.Duration) tlm.Reply {
	if s.phases = append(s.phases, phase); phase == tlm.BeginRequest {
		return s.reply
	}
	return tlm.Reply{}
}

func TestBlockingAndNonBlockingSidesMeet(t *testing.T) {
	for reply, phases := range map[tlm.Reply][]tlm.Phase{
		{Status: tlm.Completed, Delay: 7}:                         {tlm.BeginRequest},
		{Status: tlm.Updated, Phase: tlm.BeginResponse, Delay: 7}: {tlm.BeginRequest, tlm.EndResponse},
	} {
		target := &scripted{reply: reply}
		r := newRig(target, &target.Socket)
		start(t, r)
		r.Probe.Bus.Load(0x100, 4, 0)
		if _, end, _ := r.Probe.Bus.Load(0x100, 4, 0); end != 7 || !slices.Equal(target.phases, slices.Repeat(phases, 2)) {
			t.Errorf("%+v gives %d ps and %v", reply, end, target.phases)
		}
	}
	r, _ := mapped(mapping{8, 8})
	start(t, r)
	p := &tlm.Payload{Data: []byte{0}}
	for _, c := range []struct {
		address  uint64
		response tlm.Response
		end      tlm.Duration
	}{{9, tlm.OK, 11 * ns}, {16, tlm.AddressError, 0}, {10, tlm.OK, 11 * ns}} {
		p.Address = c.address
		if got := r.Probe.Bus.Forward(p, tlm.BeginRequest, 0); got != (tlm.Reply{Status: tlm.Completed, Delay: c.end}) || p.Response != c.response || p.Address != c.address {
			t.Errorf("at %d, got %+v and %+v", c.address, got, p)
		}
	}
}

func TestBreachesOfTheProtocolNameTheSocket(t *testing.T) {
	p := &tlm.Payload{}
	begin := func(b *tlm.Bus) { p.Address = 0x100; b.Forward(p, tlm.BeginRequest, 0) }
	for want, act := range map[string]func(*tlm.Bus, *scripted){
		"probe.bus: an initiator sends BeginRequest and EndResponse, not EndRequest": func(b *tlm.Bus, _ *scripted) { b.Forward(p, tlm.EndRequest, 0) },
		"probe.bus: EndResponse is sent for a payload that is in no open":            func(b *tlm.Bus, _ *scripted) { b.Forward(p, tlm.EndResponse, 0) },
		"probe.bus: BeginRequest cannot follow BeginRequest":                         func(b *tlm.Bus, _ *scripted) { begin(b); begin(b) },
		"probe.bus: EndResponse cannot follow BeginRequest":                          func(b *tlm.Bus, _ *scripted) { begin(b); b.Forward(p, tlm.EndResponse, 0) },
		"parts[0].socket answers later, for which Transport cannot wait":             func(b *tlm.Bus, _ *scripted) { b.Load(0x100, 4, 0) },
		"parts[0].socket: a target sends EndRequest and BeginResponse":               func(_ *tlm.Bus, s *scripted) { s.Socket.Backward(p, tlm.EndResponse, 0) },
		"probe.bus: bus.socket sends EndRequest, but nothing receives it":            func(b *tlm.Bus, s *scripted) { begin(b); s.Socket.Backward(p, tlm.EndRequest, 0) },
		"parts[0].socket: it answers BeginRequest with EndResponse": func(b *tlm.Bus, s *scripted) {
			s.reply = tlm.Reply{Status: tlm.Updated, Phase: tlm.EndResponse}
			begin(b)
		},
	} {
		target := &scripted{}
		r := newRig(target, &target.Socket)
		r.Probe.atStart = func() { act(&r.Probe.Bus, target) }
		fails(t, r, want)
	}
}
