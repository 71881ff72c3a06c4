package sph

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/sph/internal/particles"
)

// Transducer shows which share of the liquid near P is its tracer, from 0 to 1. Where there is no liquid, that is 0.
type Transducer struct {
	P      Terminal
	Tracer Tracer
	Reach  unit.Length // How far it looks into the parts on both sides of the joint. It is at least two particles.
	Out    Out[float64]
}

func (t *Transducer) declare(d declaration) {
	d.notNegative("Reach", float64(t.Reach))
	d.expectTracer(t.Tracer)
	t.Out.bind(d.solver)
	at := d.sense(&t.P)
	d.onOutput(func() { t.Out.write(d.liquid.Share(at, float64(t.Reach)/d.spacing, int32(t.Tracer))) })
}

// Detector tells when the mean front of its tracer reaches P. As PFN's plug does, that crosses a part when the liquid
// which was ahead of it there has left. The first particles come in about half of that time; a [Transducer] shows them.
type Detector struct {
	P       Terminal
	Tracer  Tracer // 1 or more.
	Reached Out[bool]
	Time    Out[unit.Time] // Zero until then.
}

func (t *Detector) declare(d declaration) {
	d.require(t.Tracer > 0, "its Tracer is %d, the clear liquid; give it that of the Dye", t.Tracer)
	t.Reached.bind(d.solver)
	t.Time.bind(d.solver)
	d.expectTracer(t.Tracer)
	var at *particles.Door
	var front *particles.Front
	d.onDoor(&t.P, func(door *particles.Door) { at = door })
	d.onFill(func() { front = d.liquid.Follow(int32(t.Tracer)) })
	d.onOutput(func() {
		reached, time := t.Reached.value, t.Time.value
		if !reached && front.HasCrossed(at) {
			reached, time = true, d.timing.Now().Seconds()
		}
		t.Reached.write(reached)
		t.Time.write(time)
	})
}

// Manometer shows the pressure in the middle of the joint at P, above that of the surroundings.
type Manometer struct {
	P   Terminal
	Out Out[unit.Pressure]
}

func (m *Manometer) declare(d declaration) {
	m.Out.bind(d.solver)
	at := d.sense(&m.P)
	d.onOutput(func() { m.Out.write(unit.Pressure(d.liquid.PressureAt(at))) })
}

// Flowmeter shows the flow from P to N. It has no resistance and no volume.
type Flowmeter struct {
	P, N Terminal
	Out  Out[Flow]
}

func (m *Flowmeter) declare(d declaration) {
	m.Out.bind(d.solver)
	f := d.addFitting(&m.P, &m.N)
	d.onOutput(func() { m.Out.write(Flow(f.direction * d.liquid.FlowThrough(f.door) * d.particleVolume())) })
}

func (d declaration) expectTracer(t Tracer) {
	d.onLayout(func() {
		d.require(t == 0 || d.tracers[t], "its Tracer is %d, which nothing in its envelope brings; give it that of a Dye or of a part", t)
	})
}

// sense returns the place of a terminal, which is filled in when the envelope is laid out.
func (d declaration) sense(t *Terminal) *particles.Place {
	at, place := d.joint(t), new(particles.Place)
	d.onLayout(func() {
		for _, end := range at.ends {
			if f, isFace := end.(*face); isFace {
				*place = particles.Place{Box: f.part.index, Face: d.scaled(f.rectangle()), Axis: axisOf(f.outward()), Door: at.door}
				return
			}
		}
		d.require(false, "there is no liquid at its P; connect it to a terminal of a pipe, a bend, a chamber or a tank")
	})
	return place
}
