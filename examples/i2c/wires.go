package i2c

import "github.com/fmugen/fmugen/mocs/tlm"

// symbol is the payload: one thing that happens on the two wires.
type symbol struct {
	kind kind
	data uint8
	ack  bool
}

type kind uint8

const (
	start   kind = iota
	send         // a byte from the controller, and the acknowledge bit
	receive      // a byte to the controller, and the acknowledge bit
	stop
)

// wires shows each symbol to all devices, and accounts for its time.
type wires struct {
	Socket  tlm.Target[symbol]
	Devices [2]tlm.Initiator[symbol]
	bit     tlm.Duration
}

func (w *wires) Transport(s *symbol, delay tlm.Duration) tlm.Duration {
	for i := range w.Devices {
		delay = w.Devices[i].Transport(s, delay)
	}
	if s.kind == start || s.kind == stop {
		return delay + w.bit
	}
	return delay + 9*w.bit
}
