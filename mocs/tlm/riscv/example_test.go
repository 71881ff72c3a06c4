package riscv_test

import (
	"fmt"
	"log"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tlm"
	"github.com/fmugen/fmugen/mocs/tlm/riscv"
)

// Console prints what firmware writes to any address outside its memory.
type Console struct {
	kernel.Context
	Socket tlm.Target[tlm.Payload]
}

func (c *Console) Transport(p *tlm.Payload, delay tlm.Duration) tlm.Duration {
	fmt.Printf("%c at %v\n", p.Data[0], c.Now())
	p.Response = tlm.OK
	return delay
}

// Computer is a processor with a console.
type Computer struct {
	CPU     riscv.CPU
	Console Console
}

func (c *Computer) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.CPU.Bus, &c.Console.Socket)
	kernel.Tie(w, &c.CPU.Interrupt, false)
}

func Example() {
	// A model would name a linker's ELF file in the field Firmware. Here the test's helpers make one.
	elf := image(part{0x1_0000, encoded(poke(0x4000_0000, 'h'), poke(0x4000_0000, 'i'), code{wfi})})
	computer := &Computer{CPU: riscv.CPU{Frequency: 1000, RAM: riscv.Region{Base: 0x1_0000, Size: 4096}, Image: elf}}
	sim, err := kernel.New(computer, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(1); err != nil {
		log.Fatal(err)
	}
	fmt.Println(computer.CPU.Instructions(), "instructions")
	// Output:
	// h at 0.005 s
	// i at 0.01 s
	// 11 instructions
}
