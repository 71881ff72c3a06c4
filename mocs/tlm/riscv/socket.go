package riscv

import (
	"errors"
	"fmt"

	"github.com/fmugen/fmugen/mocs/tlm"
)

// socket is a CPU as the [world] of its hart.
type socket CPU

var errNoBus = errors.New("the bus is not connected")

func (s *socket) transfer(write bool, address, width, value uint32) (read uint32, cycles uint64, err error) {
	if !s.Bus.Bound() {
		return 0, 0, errNoBus
	}
	var (
		word     uint64
		delay    tlm.Duration
		response tlm.Response
	)
	if write {
		delay, response = s.Bus.Store(uint64(address), int(width), uint64(value), 0)
	} else {
		word, delay, response = s.Bus.Load(uint64(address), int(width), 0)
	}
	if response != tlm.OK {
		err = fmt.Errorf("the answer is %q", response)
	}
	return uint32(word), s.cyclesIn(delay, address), err
}

func (s *socket) grant(address uint32) (w window, granted bool) {
	region, granted := s.Bus.Direct(uint64(address))
	if !granted || len(region.Data) > maxMemory {
		return w, false
	}
	return window{
		bank: bank{uint32(region.Start), region.Data}, readOnly: region.ReadOnly,
		readCycles: s.cyclesIn(region.ReadLatency, address), writeCycles: s.cyclesIn(region.WriteLatency, address),
	}, true
}

// cyclesIn rounds up, but not the picosecond by which a delay may miss a whole number of cycles.
func (s *socket) cyclesIn(delay tlm.Duration, address uint32) uint64 {
	if delay < 0 {
		s.context.Failf("the target at 0x%08x gives a delay of %g s; it must be zero or more", address, float64(delay.Seconds()))
	}
	if delay == 0 {
		return 0
	}
	return uint64(float64(delay-1)*s.hertz/float64(tlm.Second)) + 1
}

func (s *socket) halt(message string) { s.context.Failf("%s", message) }

// debug reports whether a target on the bus has taken or given all the data.
func (s *socket) debug(command tlm.Command, address uint32, data []byte) bool {
	return s.Bus.Bound() && s.Bus.Debug(&tlm.Payload{Command: command, Address: uint64(address), Data: data}) == len(data)
}
