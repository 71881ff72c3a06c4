// Command rv32 runs an ELF file up to its first system call, and prints the register s0 and the number of instructions.
package main

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tlm/riscv"
)

type computer struct{ cpu riscv.CPU }

func (c *computer) Connect(w *kernel.Wiring) { kernel.Tie(w, &c.cpu.Interrupt, false) }

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: rv32 ELF auto|FS|UE|PE")
	}
	image, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	c := &computer{riscv.CPU{Frequency: 100e6, RAM: riscv.Region{Base: 0x1_0000, Size: 1 << 16}, Image: image, Sync: -1}}
	c.cpu.Bus.Optional = true
	for value, name := range c.cpu.Sync.Items() {
		if name == os.Args[2] {
			c.cpu.Sync = kernel.Sync(value)
		}
	}
	sim, err := kernel.New(c, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(100); err == nil || !strings.Contains(err.Error(), "ecall") {
		log.Fatalf("the program has made no system call: %v", err)
	}
	x, _ := c.cpu.Registers()
	fmt.Println(x[8], c.cpu.Instructions())
}
