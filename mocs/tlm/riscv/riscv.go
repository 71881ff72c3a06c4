// Package riscv simulates an RV32IM processor, so that firmware runs inside a model against its peripherals.
//
// A [CPU] loads an ELF file into its own ROM and RAM, and reaches all other addresses through a TLM socket.
// It has machine mode, with traps, interrupts, a timer and WFI. An instruction takes one cycle,
// plus the delay that a target annotates. Each access to the bus happens at its exact time, in every [kernel.Sync] mode.
package riscv

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

// maxMemory bounds a ROM or RAM.
const maxMemory = 1 << 30

// CPU is a module with one processor, its private memory and its timer. The plain fields count only at the start.
type CPU struct {
	Bus       tlm.Bus     // For all addresses outside ROM, RAM and timer.
	Interrupt de.In[bool] // The external interrupt is pending while it is true.

	Frequency unit.Frequency
	// ROM and RAM have no wait states, and only this processor can reach them. Either may be empty.
	ROM, RAM Region
	// Firmware names the ELF file among the model's resources, unless Image holds the file's bytes.
	Firmware string
	Image    []byte `fmi:"-"`
	// Timer is the address of the timer's 64 KiB. Zero means 0x02000000.
	Timer uint32
	// HartID is the value of mhartid, and the index of the timer's msip and mtimecmp.
	HartID uint32
	// StopOnFault makes an exception other than ecall end the simulation, even if the firmware has a trap handler.
	StopOnFault bool
	Sync        kernel.Sync

	context kernel.Context
	hart    hart
	hertz   float64       // the Frequency at the start
	pacer   *kernel.Pacer `fmi:"-"`
}

// Setup loads the firmware and starts the clock.
func (c *CPU) Setup(s *de.Setup) {
	c.Timer = cmp.Or(c.Timer, defaultTimerBase)
	if err := c.checkSettings(); err != nil {
		c.context.Failf("%v", err)
	}
	c.hart = newHart(c.ROM, c.RAM, (*socket)(c))
	c.hart.id, c.hart.timerBase, c.hart.stopOnFault = c.HartID, c.Timer, c.StopOnFault
	if err := c.loadFirmware(); err != nil {
		c.context.Failf("cannot load %s: %v", cmp.Or(c.Firmware, "the firmware"), err)
	}
	c.hertz = float64(c.Frequency)
	c.pacer = kernel.PinOf(&c.Interrupt).Module().Pace(&c.hart, kernel.TimeOf(unit.Time(1/c.Frequency)), c.Sync)
	s.On(func() {
		c.pacer.CatchUp()
		c.hart.line = c.Interrupt.Read()
	}, &c.Interrupt)
}

func (c *CPU) checkSettings() error {
	if !(c.Frequency >= 1 && c.Frequency <= 1e11) {
		return fmt.Errorf("its Frequency is %g Hz; give one from 1 Hz to 100 GHz", float64(c.Frequency))
	}
	if c.HartID > lastHartID {
		return fmt.Errorf("its HartID is %d; give one up to %d, for which the timer has registers", c.HartID, lastHartID)
	}
	names, regions := []string{"ROM", "RAM", "Timer"}, []Region{c.ROM, c.RAM, {c.Timer, timerSize}}
	for i, r := range regions {
		if (r.Base|r.Size)%4 != 0 || r.Size > maxMemory || r.end() > 1<<32 {
			return fmt.Errorf("its %s has %d bytes at 0x%08x; give multiples of 4, at most 1 GiB, within the 32-bit addresses", names[i], r.Size, r.Base)
		}
		for j, other := range regions[:i] {
			if r.overlaps(other) {
				return fmt.Errorf("its %s (%v) overlaps its %s (%v); move one of them", names[i], r, names[j], other)
			}
		}
	}
	return nil
}

func (c *CPU) loadFirmware() (err error) {
	file := c.Image
	switch {
	case file != nil:
	case c.Firmware == "":
		return errors.New("none is given; set Firmware to the name of an ELF file in the folder resources, or Image to its bytes")
	default:
		if file, err = fs.ReadFile(c.context.Resources(), c.Firmware); err != nil {
			return fmt.Errorf("%w; put the ELF file into the folder resources beside the model's source", err)
		}
	}
	program, err := readELF(file)
	if err != nil {
		return err
	}
	return c.hart.load(program, (*socket)(c).debug)
}

// Invalidate implements [tlm.Invalidator].
func (c *CPU) Invalidate(first, last uint64) { c.hart.closeWindows(first, last) }

// Mode returns the mode of synchronisation in use: Sync, or the kernel's choice once the model is elaborated.
func (c *CPU) Mode() kernel.Sync {
	if c.pacer == nil {
		return c.Sync
	}
	return c.pacer.Sync()
}

// Instructions returns how many instructions have retired up to the current time.
func (c *CPU) Instructions() uint64 { return c.now().retired }

// Registers returns x0 to x31 and the address of the next instruction, at the current time.
func (c *CPU) Registers() (x [32]uint32, pc uint32) {
	h := c.now()
	return h.x, h.pc
}

// ReadMemory fills data from the ROM or the RAM as it is at the current time. It returns false if the range is in neither.
func (c *CPU) ReadMemory(address uint32, data []byte) bool {
	own := c.now().own(address, uint32(min(len(data), maxMemory+1)))
	copy(data, own)
	return own != nil
}

func (c *CPU) now() *hart {
	if c.pacer != nil {
		c.pacer.CatchUp()
	}
	return &c.hart
}
