package riscv

import "math"

// never is a cycle that does not come.
const never = math.MaxUint64

// registers is all of a processor's state but its memory: what a checkpoint copies.
type registers struct {
	x       [32]uint32
	pc      uint32
	cycle   uint64 // completed so far
	retired uint64
	stalled uint64 // the last cycle that a bus access takes
	asleep  bool
	machine
}

// A hart runs instructions. It counts cycles, and knows nothing of time. It implements [kernel.Processor].
type hart struct {
	registers
	checkpoint registers
	journal    journal
	ram        bank
	windows    []window

	alone       uint64 `fmi:"-"` // While it runs, nothing else happens before this cycle, so that windows need no world.
	shared      bank   `fmi:"-"` // While it executes, a window that is as good as RAM.
	rom         bank   `fmi:"-"`
	decoded     *cache `fmi:"-"`
	world       world  `fmi:"-"`
	id          uint32
	timerBase   uint32
	stopOnFault bool
}

// world is what lies outside a hart.
type world interface {
	// transfer moves width bytes, and returns how many more cycles that takes.
	transfer(write bool, address, width, value uint32) (read uint32, cycles uint64, err error)
	// grant asks for direct access to the memory around the address.
	grant(address uint32) (w window, granted bool)
	// halt ends the simulation.
	halt(message string)
}

func newHart(rom, ram Region, w world) hart {
	h := hart{rom: newBank(rom), ram: newBank(ram), decoded: new(cache), world: w, timerBase: defaultTimerBase}
	h.mtimecmp = never
	return h
}

func (h *hart) Run(until uint64) (done, next uint64) {
	h.alone = until
	for {
		h.journal.length = 0
		if h.run(until); !h.journal.full() {
			return h.cycle, h.nextCycle()
		}
	}
}

func (h *hart) Speculate(until uint64) (done, next uint64) {
	h.checkpoint, h.journal.length, h.alone = h.registers, 0, 0
	h.run(until)
	return h.cycle, h.nextCycle()
}

func (h *hart) Rollback() {
	h.registers = h.checkpoint
	h.journal.undo(&h.ram)
}

func (h *hart) Access() {
	h.journal.length = 0
	h.step(h.world)
}

// run stops early before a cycle that needs the world, and when the journal is full.
func (h *hart) run(until uint64) {
	for h.cycle < until && !h.journal.full() {
		if next := h.nextCycle(); next > h.cycle+1 {
			h.cycle = min(until, next-1)
			continue
		}
		if h.asleep { // Waking takes a cycle.
			h.asleep = false
			h.cycle++
			continue
		}
		if quiet := min(until-h.cycle, h.uninterrupted()); quiet > 0 && h.executeFor(quiet) > 0 {
			continue
		}
		if stalled := h.stalled; !h.step(nil) {
			h.stalled = stalled // The fetch will be repeated.
			return
		}
	}
}

// executeFor runs ordinary instructions that begin within so many cycles, and returns how many it ran.
func (h *hart) executeFor(cycles uint64) uint64 {
	code := &h.ram
	if h.rom.word(h.pc) != nil {
		code = &h.rom
	}
	if len(h.windows) > 0 && h.isAlone() {
		return h.executeWithWindows(code, min(cycles, h.alone-1-h.cycle))
	}
	return h.execute(code, cycles)
}

// nextCycle returns the first cycle in which the hart does not just wait.
func (h *hart) nextCycle() uint64 {
	idle := max(h.cycle, h.stalled)
	if h.asleep {
		wait := h.untilPending()
		if wait >= never-h.cycle {
			return never
		}
		idle = max(idle, h.cycle+wait)
	}
	return idle + 1
}
