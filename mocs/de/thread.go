package de

import "github.com/fmugen/fmugen/kernel"

// A Thread is a sequential process: a function that waits in mid-course, and goes on from there.
type Thread = kernel.Thread

// Thread runs the function from the start until it returns or the simulation is closed.
// The triggers are those of a Wait that names none. A model with a thread cannot save its state.
func (s *Setup) Thread(body func(*Thread), triggers ...Trigger) {
	s.dynamic = true
	s.module.NewThread(body, triggers...)
}

// Send puts a value into the queue, after the thread has waited for room if there is none.
func (p *FIFOOut[T]) Send(t *Thread, v T) {
	for !p.Put(v) {
		t.Wait(p)
	}
}

// Receive takes the oldest value, after the thread has waited for one if there is none.
func (p *FIFOIn[T]) Receive(t *Thread) T {
	for {
		if v, ok := p.Take(); ok {
			return v
		}
		t.Wait(p)
	}
}
