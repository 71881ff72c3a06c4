package tlm

import (
	"encoding/binary"
	"math"

	"github.com/fmugen/fmugen/mocs/de"
)

// FromSignals is a module that lets a register-level model start transactions of 32 bits with a four-phase handshake:
// Request rises with the other inputs, Ready rises with the other outputs, Request falls, and Ready falls.
type FromSignals struct {
	Socket Initiator[Payload]

	Request, Write     de.In[bool]
	Address, WriteData de.In[uint32]
	Ready, Error       de.Out[bool]
	ReadData           de.Out[uint32]

	payload  Payload
	word     [4]byte
	busy     bool // from the rise of Request to the fall of Ready
	answered Queue[Phase]
}

// Setup waits for requests and responses.
func (b *FromSignals) Setup(s *de.Setup) {
	s.On(b.follow, &b.Request, &b.Ready)
	s.On(b.respond, &b.answered.Ready)
}

func (b *FromSignals) follow() {
	switch request := b.Request.Read(); {
	case request && !b.busy:
		b.busy = true
		b.payload = Payload{Address: uint64(b.Address.Read()), Data: b.word[:]}
		if b.Write.Read() {
			b.payload.Command = Write
		}
		binary.LittleEndian.PutUint32(b.word[:], b.WriteData.Read())
		if reply := b.Socket.Forward(&b.payload, BeginRequest, 0); reply.Status == Completed {
			b.answered.Put(EndResponse, reply.Delay)
		} else if reply.Status == Updated {
			b.Backward(&b.payload, reply.Phase, reply.Delay)
		}
	case !request && b.Ready.Read():
		b.busy = false
		b.Ready.Write(false)
	}
}

// Backward implements [Backwarder].
func (b *FromSignals) Backward(_ *Payload, phase Phase, delay Duration) Reply {
	if phase == BeginResponse {
		b.answered.Put(phase, delay)
	}
	return Reply{}
}

func (b *FromSignals) respond() {
	phase, due := b.answered.Take()
	if !due {
		return
	}
	if phase == BeginResponse {
		b.Socket.Forward(&b.payload, EndResponse, 0)
	}
	if b.payload.Command == Read && b.payload.Response == OK {
		b.ReadData.Write(binary.LittleEndian.Uint32(b.word[:]))
	}
	b.Error.Write(b.payload.Response != OK)
	b.Ready.Write(true)
}

// ToSignals is a module that passes transactions of 32 bits, one at a time, to a register-level model,
// with the handshake of [FromSignals]. That takes time, so initiators must use [Initiator.Forward].
type ToSignals struct {
	Socket Target[Payload]

	Request, Write     de.Out[bool]
	Address, WriteData de.Out[uint32]
	Ready, Error       de.In[bool]
	ReadData           de.In[uint32]

	waiting Queue[*Payload]
	current *Payload
}

// Setup waits for transactions and for the other side.
func (b *ToSignals) Setup(s *de.Setup) { s.On(b.follow, &b.waiting.Ready, &b.Ready) }

// Forward implements [Forwarder].
func (b *ToSignals) Forward(p *Payload, phase Phase, delay Duration) Reply {
	switch {
	case phase == EndResponse:
	case p.Address > math.MaxUint32:
		p.Response = AddressError
	case p.Command > Write:
		p.Response = CommandError
	case len(p.Data) != 4 || p.span() != 4:
		p.Response = BurstError
	case len(p.Enable) > 0:
		p.Response = EnableError
	default:
		b.waiting.Put(p, delay)
		return Reply{}
	}
	return Reply{Status: Completed, Delay: delay}
}

func (b *ToSignals) follow() {
	if b.Ready.Read() {
		b.respond()
	} else if b.current == nil {
		b.request()
	}
}

func (b *ToSignals) request() {
	p, due := b.waiting.Take()
	if !due {
		return
	}
	b.current = p
	b.Address.Write(uint32(p.Address))
	b.Write.Write(p.Command == Write)
	if p.Command == Write {
		b.WriteData.Write(binary.LittleEndian.Uint32(p.Data))
	}
	b.Request.Write(true)
}

func (b *ToSignals) respond() {
	p := b.current
	if p == nil {
		return
	}
	b.current, p.Response = nil, OK
	if b.Error.Read() {
		p.Response = GenericError
	} else if p.Command == Read {
		binary.LittleEndian.PutUint32(p.Data, b.ReadData.Read())
	}
	b.Request.Write(false)
	b.Socket.Backward(p, BeginResponse, 0)
}
