// Package adder is a TLM target that knows nothing of FMI.
package adder

import "github.com/fmugen/fmugen/mocs/tlm"

// Payload is one addition.
type Payload struct {
	A   int32 // First term.
	B   int32 // Second term.
	Sum int32 // Sum of the terms, which wraps around as in hardware.
}

// Adder adds two numbers in each transaction.
type Adder struct {
	Socket tlm.Target[Payload]
}

// Transport takes no time.
func (*Adder) Transport(p *Payload, delay tlm.Duration) tlm.Duration {
	p.Sum = p.A + p.B
	return delay
}
