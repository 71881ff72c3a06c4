package i2c

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

type state uint8

const (
	idle state = iota
	awaitingAddress
	awaitingRegister
	writing
	reading
)

// device is the bus interface of a chip: it follows the protocol, and passes bytes to and from the chip's registers.
type device struct {
	Socket    tlm.Target[symbol]
	Registers tlm.Bus

	address, register uint8
	state             state
}

func (d *device) Transport(s *symbol, delay tlm.Duration) tlm.Duration {
	switch {
	case s.kind == start:
		d.state = awaitingAddress
	case s.kind == stop || d.state == awaitingAddress && s.data>>1 != d.address:
		d.state = idle
	case d.state == awaitingAddress && s.data&1 == 1:
		d.state, s.ack = reading, true
	case d.state == awaitingAddress:
		d.state, s.ack = awaitingRegister, true
	case d.state == awaitingRegister:
		d.state, d.register, s.ack = writing, s.data, true
	case d.state == writing:
		delay, _ = d.Registers.Store(uint64(d.register), 1, uint64(s.data), delay)
		d.register, s.ack = d.register+1, true
	case d.state == reading:
		value, end, response := d.Registers.Load(uint64(d.register), 1, delay)
		if response == tlm.OK {
			s.data &= uint8(value)
		}
		d.register, delay = d.register+1, end
	}
	return delay
}

// sensor has the temperature in whole degrees Celsius, an offset that is added to it, and an identity.
type sensor struct {
	tlm.Bank
	Socket      tlm.Target[tlm.Payload]
	Temperature de.In[unit.Temperature]

	celsius, offset, identity uint32
}

func (s *sensor) Setup(*de.Setup) {
	s.identity = 0xa1
	s.Add(
		tlm.Register{Offset: 0, Size: 1, Value: &s.celsius, BeforeRead: s.convert},
		tlm.Register{Offset: 1, Size: 1, Value: &s.offset, Writable: 0xff},
		tlm.Register{Offset: 2, Size: 1, Value: &s.identity},
	)
}

func (s *sensor) convert(tlm.Duration) {
	celsius := math.Round(float64(s.Temperature.Read())-273.15) + float64(int8(s.offset))
	s.celsius = uint32(uint8(int8(min(max(celsius, math.MinInt8), math.MaxInt8))))
}
