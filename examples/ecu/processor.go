package ecu

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

const computingTime = 15 * tlm.Microsecond

// processor runs the control software, which knows the vehicle only through the bus.
type processor struct {
	kernel.Context
	Bus       tlm.Bus
	Interrupt de.In[bool]

	calibration *Calibration
	release     tlm.Duration // the earliest time in an activation at which the torque is written
	spent       tlm.Duration // in this activation
}

func (p *processor) Setup(s *de.Setup) {
	s.OnStart(p.boot)
	s.On(p.control, de.Rising(&p.Interrupt))
}

func (p *processor) boot() { p.store(interruptAddress+tlm.InterruptEnable, 4, 1) }

func (p *processor) control() {
	p.spent = 0
	p.load(interruptAddress+tlm.InterruptClaim, 4)
	pedal := math.Float64frombits(p.load(pedalAddress, 8))
	speed := math.Float64frombits(p.load(speedAddress, 8))
	torque := p.calibration.torque(pedal, unit.Velocity(speed))
	p.spent = max(p.spent+computingTime, p.release)
	p.store(torqueAddress, 8, math.Float64bits(float64(torque)))
}

func (p *processor) load(address uint64, size int) uint64 {
	value, end, response := p.Bus.Load(address, size, p.spent)
	p.finish(address, end, response)
	return value
}

func (p *processor) store(address uint64, size int, value uint64) {
	end, response := p.Bus.Store(address, size, value, p.spent)
	p.finish(address, end, response)
}

func (p *processor) finish(address uint64, end tlm.Duration, response tlm.Response) {
	if p.spent = end; response != tlm.OK {
		p.Failf("%v at %#x", response, address)
	}
}
