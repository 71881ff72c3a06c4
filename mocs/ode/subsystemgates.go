package ode

import (
	"reflect"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// adaptGates makes each gate of the subsystems an input, an Out or a Held.
func adaptGates(c *kernel.Cluster) {
	var inputs, outputs []*kernel.Gate
	for _, m := range c.Modules() {
		for _, pin := range m.Pins() {
			switch gate, isGate := pin.Port().(*kernel.Gate); {
			case !isGate:
			case gate.Kind().Direction == kernel.Reads:
				inputs = append(inputs, gate)
			default:
				outputs = append(outputs, gate)
			}
		}
	}
	for spreading := true; spreading; { // An output may be continuous because an input is.
		spreading = false
		for _, gate := range inputs {
			if !gate.Continuous() && isContinuous(kernel.PinOf(gate).Writer()) {
				gate.MakeContinuous(nil)
				spreading = true
			}
		}
	}
	for _, gate := range inputs {
		gate.Adapt(&gateIn{Gate: gate})
		if pin := gate.ReaderOf(tdf.MoC); pin != nil && gate.Continuous() {
			c.Faultf(pin.Path(), "TDF lags behind, so it cannot sample the continuous %s from inside a subsystem; "+
				"sample that in a DE module with Every, and connect its output", kernel.PinOf(gate).Writer().Path())
		}
	}
	for _, gate := range outputs {
		if gate.Continuous() {
			gate.Adapt(&gateOut{gateWriter{gate}, reflect.New(kernel.PinOf(gate).Type())})
		} else {
			gate.Adapt(&gateHeld{gateWriter{gate}})
		}
	}
}

func isContinuous(writer *kernel.Pin) bool {
	if writer == nil {
		return false
	}
	gate, isGate := writer.Port().(*kernel.Gate)
	return isGate && gate.Continuous() || is[variable](writer)
}

func floatAt(pointer any) *float64 { return (*float64)(reflect.ValueOf(pointer).UnsafePointer()) }

// gateIn is an input of a subsystem. The gate's own value is the latched one.
type gateIn struct {
	*kernel.Gate
	enclosure *enclosure
}

func (p *gateIn) follow(source any) {
	p.ReadFrom(source)
	p.enclosure.followed = append(p.enclosure.followed, p.Gate)
}

func (p *gateIn) lead(*kernel.Pin) any              { return p.Value() }
func (p *gateIn) listen(*kernel.Pin) kernel.Trigger { return p.Gate }
func (p *gateIn) differs() bool                     { return p.Differs() }
func (p *gateIn) latch()                            { p.Load() }

type gateWriter struct{ *kernel.Gate }

func (gateWriter) bind(*system, *kernel.Pin)              {}
func (p gateWriter) storage() any                         { return p.Value() }
func (p gateWriter) publish()                             { p.Publish() }
func (p gateWriter) offer(tap *kernel.Tap, _ *kernel.Pin) { p.Offer(tap) }

type gateHeld struct{ gateWriter }

func (*gateHeld) announce(*kernel.Pin) {}

type gateOut struct {
	gateWriter
	guess reflect.Value // a pointer
}

func (p *gateOut) address() *float64 { return floatAt(p.Value()) }
func (p *gateOut) guessed() any      { return p.guess.Interface() }

func (p *gateOut) show(_ *kernel.Pin, current func() float64) { p.MakeContinuous(func() { current() }) }

func (p *gateOut) foretell(_ *kernel.Pin, d *deDriver, at func(kernel.Time) float64) {
	p.SetForecast(kernel.Forecast[float64]{Horizon: d.horizon, At: at, Replanned: d.replanned.Trigger})
}
