// Package arm is a manipulator arm whose controller is C firmware on a simulated RISC-V processor.
package arm

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tlm"
	"github.com/fmugen/fmugen/mocs/tlm/riscv"
)

const samplePeriod = 0.4 // s

// Mode is one of the two ways to synchronise the processor that the paper compares.
type Mode kernel.Sync

// Items makes Mode an enumeration.
func (Mode) Items() map[int64]string {
	return map[int64]string{int64(kernel.FullSync): "FS", int64(kernel.UnpredictableEvents): "UE"}
}

// Arm moves to its target, grips, and returns.
type Arm struct {
	Target    float64        `fmi:"target,parameter,min=1e-3,max=1000,unit=rad"` // Angle of the drive at which the arm arrives.
	Sync      Mode           `fmi:"sync,parameter"`                              // How the processor keeps in step with the arm.
	Frequency unit.Frequency `fmi:"frequency,parameter,min=1e4,max=1e9"`         // Clock of the processor.
	Load      float64        `fmi:"load,parameter,min=0,max=1"`                  // Share of each period in which the firmware checks its ROM; it sleeps for the rest.

	Position     kernel.Out[float64]   `fmi:"position,unit=rad"` // Angle of the drive.
	Speed        kernel.Out[float64]   `fmi:"speed,unit=rad/s"`  // Speed of the drive.
	Order        kernel.Out[float64]   `fmi:"order,unit=rad/s"`  // Speed that the firmware asks for.
	Grip         kernel.Out[float64]   // How far the gripper is closed, from 0 to 1.
	TArrival     kernel.Out[unit.Time] // Time at which the arm reached its target; 0 until then.
	TReaction    kernel.Out[unit.Time] // Time at which the firmware then ordered a halt; 0 until then.
	Instructions kernel.Out[uint64]    // Instructions retired before the latest order, of which each sample and event gives one.

	cpu     riscv.CPU
	bus     tlm.Router
	board   board
	drive   drive
	gripper gripper
}

// New returns the model with its defaults.
func New() *Arm {
	return &Arm{
		Target: 16.25, Sync: Mode(kernel.UnpredictableEvents), Frequency: 4e6, Load: 0.01,
		cpu: riscv.CPU{
			Firmware:    "firmware.elf",
			ROM:         riscv.Region{Base: 0x0001_0000, Size: 16 << 10},
			RAM:         riscv.Region{Base: 0x2000_0000, Size: 4 << 10},
			StopOnFault: true,
		},
	}
}

// Experiment shows the way there and back.
func (*Arm) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 60, Step: 0.1} }

// Calculate hands the parameters down.
func (a *Arm) Calculate() {
	a.cpu.Frequency, a.cpu.Sync = a.Frequency, kernel.Sync(a.Sync)
	cycles := math.Round(samplePeriod * float64(a.Frequency))
	a.board.cpu, a.board.target = &a.cpu, micro(a.Target)
	a.board.sampleCycles, a.board.busyCycles = uint32(cycles), uint32(a.Load*cycles)
	a.drive.sensor.High = a.Target
}

// Connect puts the board between the processor and the mechanics.
func (a *Arm) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &a.cpu.Bus, &a.bus.Socket)
	a.bus.Map(w, 0x4000_0000, 0x100, &a.board.Socket)
	kernel.Connect(w, &a.board.Interrupt, &a.cpu.Interrupt)

	kernel.Connect(w, &a.board.Order, &a.drive.Order, &a.Order)
	kernel.Connect(w, &a.drive.Position, &a.board.Position, &a.Position)
	kernel.Connect(w, &a.drive.Away, &a.board.Away)
	kernel.Connect(w, &a.board.Close, &a.gripper.Close)
	kernel.Connect(w, &a.gripper.Holds, &a.board.Holds)

	kernel.Connect(w, &a.drive.Speed, &a.Speed)
	kernel.Connect(w, &a.gripper.Closure, &a.Grip)
	kernel.Connect(w, &a.board.TArrival, &a.TArrival)
	kernel.Connect(w, &a.board.TReaction, &a.TReaction)
	kernel.Connect(w, &a.board.Instructions, &a.Instructions)
}
