// Package targets holds TLM targets that know nothing of FMI.
package targets

import (
	"encoding/binary"
	"hash/crc32"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

// Header is reached through a pointer.
type Header struct{ NodeID, Hops uint8 }

// Frame has fields of many shapes.
type Frame struct {
	Header  *Header
	Samples [2]struct{ Level, Scaled unit.Voltage }
	Word    uint32 // A "word" & <more>.
	Bytes   [4]byte
	CRC     uint32
	Data    []byte `payload:"size=3"`
	Total   int64  `payload:"name=running_total"`
	Tail    []byte `payload:"size=2"`
	Spare   map[string]int
}

// Codec has a parameter, a state, a signal and a latency.
type Codec struct {
	Gain   float64 `fmi:"gain,parameter"`
	Socket tlm.Target[Frame]
	Calls  de.Out[int32]
	total  int64
}

// NewCodec gives the defaults.
func NewCodec() *Codec { return &Codec{Gain: 2} }

// Transport takes a millisecond.
func (c *Codec) Transport(f *Frame, delay tlm.Duration) tlm.Duration {
	f.Header.Hops += f.Header.NodeID
	for i := range f.Samples {
		c.scale(&f.Samples[i].Scaled, f.Samples[i].Level)
	}
	binary.BigEndian.PutUint32(f.Bytes[:], f.Word)
	f.CRC = crc32.ChecksumIEEE(f.Bytes[:])
	for _, b := range f.Data {
		c.total += int64(b)
	}
	f.Total = c.total / int64(f.Header.NodeID+1) // The test looks for this line.
	f.Tail = append(f.Tail[:0], make([]byte, f.Word>>30)...)
	c.Calls.Write(c.Calls.Read() + 1)
	return delay + tlm.Millisecond
}

func (c *Codec) scale(to *unit.Voltage, from unit.Voltage) { *to = unit.Voltage(c.Gain) * from }

// Job is a payload of two numbers.
type Job struct{ X, Square float64 }

// Slow answers in phases, and keeps the payload meanwhile.
type Slow struct {
	Socket tlm.Target[Job]
	job    *Job
	ready  de.Event
}

// Setup answers when the time has passed.
func (s *Slow) Setup(setup *de.Setup) {
	setup.On(func() {
		s.job.Square = s.job.X * s.job.X
		s.Socket.Backward(s.job, tlm.BeginResponse, 0)
	}, &s.ready)
}

// Forward takes a quarter of a second.
func (s *Slow) Forward(j *Job, phase tlm.Phase, _ tlm.Duration) tlm.Reply {
	if phase == tlm.BeginRequest {
		s.job = j
		s.ready.NotifyAfter(0.25)
	}
	return tlm.Reply{}
}

// Chain is a composite whose first target passes the payload on.
type Chain struct {
	Socket tlm.Socket[Job]
	relay  relay
	square square
}

// NewChain gives the last socket a handler that no field holds.
func NewChain() *Chain {
	c := &Chain{}
	c.square.in.Handler = &squarer{}
	return c
}

// Connect binds the inner sockets.
func (c *Chain) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.Socket, &c.relay.in)
	kernel.Connect(w, &c.relay.out, &c.square.in)
}

type relay struct {
	in  tlm.Target[Job]
	out tlm.Initiator[Job]
}

func (r *relay) Transport(j *Job, delay tlm.Duration) tlm.Duration { return r.out.Transport(j, delay) }

type square struct{ in tlm.Target[Job] }

type squarer struct{}

func (*squarer) Transport(j *Job, delay tlm.Duration) tlm.Duration {
	j.Square = j.X * j.X
	return delay
}
