package tlm

import "slices"

// A Phase is a step of a non-blocking transaction.
type Phase uint8

// The phases in their order. The initiator sends the first and the last, the target the two between.
// EndRequest may be left out.
const (
	BeginRequest Phase = iota
	EndRequest
	BeginResponse
	EndResponse
)

func (p Phase) String() string {
	return nameOf(p, "BeginRequest", "EndRequest", "BeginResponse", "EndResponse")
}

// A Status says what the receiver of a phase has done with it.
type Status uint8

// The statuses.
const (
	Accepted  Status = iota // The receiver will send the next phase later.
	Updated                 // The reply holds the next phase.
	Completed               // The transaction is over.
)

// A Reply answers a phase. The zero value accepts it.
type Reply struct {
	Status Status
	Phase  Phase    // Only for Updated.
	Delay  Duration // When the new phase or the completion takes effect, counted from the current time.
}

// A Forwarder is a target of non-blocking transport.
type Forwarder[P any] interface {
	// Forward receives BeginRequest and EndResponse, which take effect after the delay.
	// It may keep p until the transaction is over, and sends its own phases with [Target.Backward].
	Forward(p *P, phase Phase, delay Duration) Reply
}

// A Backwarder is an initiator of non-blocking transport.
type Backwarder[P any] interface {
	// Backward receives EndRequest and BeginResponse, which take effect after the delay.
	Backward(p *P, phase Phase, delay Duration) Reply
}

// transaction is a non-blocking one that has begun and is not over.
type transaction[P any] struct {
	payload   *P
	initiator int
	phase     Phase
}

func (t *Target[P]) find(p *P) int {
	return slices.IndexFunc(t.open, func(open transaction[P]) bool { return open.payload == p })
}

// advance moves an open transaction on to a phase, which the socket sender sends, and returns its initiator.
func (t *Target[P]) advance(sender *site, p *P, phase Phase) *Initiator[P] {
	i := t.find(p)
	if i < 0 {
		sender.failf("%v is sent for a payload that is in no open transaction; send it once, after BeginRequest and with the same pointer", phase)
	}
	open := &t.open[i]
	if phase <= open.phase || phase == EndResponse && open.phase != BeginResponse {
		sender.failf("%v cannot follow %v; the order is BeginRequest, EndRequest, BeginResponse, EndResponse, "+
			"and each open transaction needs a payload of its own", phase, open.phase)
	}
	open.phase = phase
	return t.initiators[open.initiator]
}

// conclude applies the reply that the socket receiver gave to a phase.
func (t *Target[P]) conclude(receiver *site, p *P, phase Phase, reply Reply) {
	if reply.Status == Updated {
		if receiver == &t.site != sentByTarget(reply.Phase) {
			receiver.failf("it answers %v with %v, which is not its to send", phase, reply.Phase)
		}
		t.advance(receiver, p, reply.Phase)
		phase = reply.Phase
	}
	if i := t.find(p); i >= 0 && (reply.Status == Completed || phase == EndResponse) {
		t.open = slices.Delete(t.open, i, i+1)
	}
}

func sentByTarget(phase Phase) bool { return phase == EndRequest || phase == BeginResponse }

// Forward sends BeginRequest or EndResponse, to take effect after the delay. The payload belongs to the transaction until that is over.
// A target that is only a [Transporter] completes it at once.
func (s *Initiator[P]) Forward(p *P, phase Phase, delay Duration) Reply {
	t := s.bound()
	switch {
	case phase != BeginRequest && phase != EndResponse:
		s.failf("an initiator sends BeginRequest and EndResponse, not %v", phase)
	case phase == EndResponse || t.find(p) >= 0:
		t.advance(&s.site, p, phase)
	case t.forwarder == nil:
		return Reply{Status: Completed, Delay: s.Transport(p, delay)}
	default:
		t.open = append(t.open, transaction[P]{p, slices.Index(t.initiators, s), phase})
	}
	s.call(&t.site)
	reply := t.forwarder.Forward(p, phase, delay)
	s.resume()
	t.conclude(&t.site, p, phase, reply)
	return reply
}

// Backward sends EndRequest or BeginResponse, to take effect after the delay, to the initiator that began the transaction.
func (t *Target[P]) Backward(p *P, phase Phase, delay Duration) Reply {
	if !sentByTarget(phase) {
		t.failf("a target sends EndRequest and BeginResponse, not %v", phase)
	}
	s := t.advance(&t.site, p, phase)
	if s.backwarder == nil {
		s.failf("%s sends %v, but nothing receives it; add the method Backward(%T, tlm.Phase, tlm.Duration) tlm.Reply", t.pin.Path(), phase, p)
	}
	t.call(&s.site)
	reply := s.backwarder.Backward(p, phase, delay)
	t.resume()
	t.conclude(&s.site, p, phase, reply)
	return reply
}

// transportInPhases serves a blocking call with a target that has only phases. A method cannot wait, so the response must come at once.
func (s *Initiator[P]) transportInPhases(p *P, delay Duration) Duration {
	reply := s.Forward(p, BeginRequest, delay)
	if reply.Status == Updated && reply.Phase == BeginResponse {
		s.Forward(p, EndResponse, reply.Delay)
	} else if reply.Status != Completed {
		s.failf("%s answers later, for which Transport cannot wait; start the transaction with Forward, or give the target a method Transport",
			s.target.pin.Path())
	}
	return reply.Delay
}
