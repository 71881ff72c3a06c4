package riscv_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm/riscv"
)

// disturbed is a processor beside a clock, which either drives its interrupt or only makes events.
type disturbed struct {
	cpu        riscv.CPU
	clock      de.Clock
	interrupts bool
}

func (d *disturbed) Connect(w *kernel.Wiring) {
	if d.interrupts {
		kernel.Connect(w, &d.clock.Out, &d.cpu.Interrupt)
	} else {
		kernel.Tie(w, &d.cpu.Interrupt, false)
	}
}

func newDisturbed(mode kernel.Sync, gap unit.Time, interrupts bool) *disturbed {
	d := &disturbed{newCPU(code{addi(1, 1, 1), add(2, 2, 1), add(3, 3, 2), jal(0, -12)}), de.Clock{Period: 2 * gap}, interrupts}
	d.cpu.Sync, d.cpu.Bus.Optional = mode, true
	return d
}

// BenchmarkModes gives the time of one cycle, with an event after every gap of cycles.
func BenchmarkModes(b *testing.B) {
	for _, gap := range []unit.Time{2, 30, 10000} {
		for _, interrupts := range []bool{false, true} {
			for mode := range kernel.PredictableEvents + 1 {
				b.Run(fmt.Sprintf("gap=%g/interrupts=%t/%s", float64(gap), interrupts, mode.Items()[int64(mode)]), func(b *testing.B) {
					sim := start(b, newDisturbed(mode, gap, interrupts))
					b.ResetTimer()
					must(b, sim.AdvanceTo(unit.Time(b.N)))
				})
			}
		}
	}
}
