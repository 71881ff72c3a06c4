// Package tlm is transaction-level modelling under DE: modules talk by calling each other's methods
// with a payload, and account for time by annotation instead of by clock cycles.
//
// A target is a struct with a method Transport, see [Transporter]. It is reached through a [Target] socket,
// which kernel.Connect joins to the [Initiator] sockets of other modules. The payload is any struct,
// or the memory-mapped [Payload], for which there are a [Router], a [Memory] and a register [Bank].
// Sockets are ports of DE, so a module may have signals, events and methods beside them.
package tlm

// A Transporter is a target of blocking transport.
type Transporter[P any] interface {
	// Transport carries out the transaction, which begins delay after the current time.
	// It returns the delay at which the transaction ends, and must not keep p.
	Transport(p *P, delay Duration) Duration
}

// A Debugger is a target that can be inspected and loaded.
type Debugger[P any] interface {
	// Debug carries out the transaction in no time and with no side effect. It returns how many bytes it moved.
	Debug(p *P) int
}
