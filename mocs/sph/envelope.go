package sph

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sph/internal/particles"
)

// mostParticles keeps an envelope within about 2 GB.
const mostParticles = 1_000_000

// An envelope is the elements that terminals join, and the liquid in them.
type envelope struct {
	*solver
	path        string
	joints      map[*kernel.Pin]*joint
	parts       []*part
	fluid       *Fluid
	resolution  int
	tracers     map[Tracer]bool // that a part or a Dye brings
	afterLayout []func()
	afterFill   []func()

	spacing float64 // of the particles, in metres; it is the liquid's unit of length
	doors   []*particles.Door
	liquid  *particles.Liquid
}

func (e *envelope) particleVolume() float64 { return e.spacing * e.spacing * e.spacing }

// scaled gives a box in spacings. It rounds, so that faces which should meet do so exactly.
func (e *envelope) scaled(b r3.Box) r3.Box {
	const grain = 1 << 16
	for _, x := range []*float64{&b.Min.X, &b.Min.Y, &b.Min.Z, &b.Max.X, &b.Max.Y, &b.Max.Z} {
		*x = math.Round(*x/e.spacing*grain) / grain
	}
	return b
}

// build goes from stage to stage for as long as the faults would not just follow from earlier ones.
func (e *envelope) build() {
	d := declaration{e, e.path}
	d.require(len(e.parts) > 0, "it is in no envelope; connect it to a pipe, a bend, a chamber or a tank")
	d.require(e.fluid != nil || len(e.parts) == 0, "its envelope has no liquid; connect a Fluid to one of its terminals")
	for _, stage := range []func(){e.place, e.checkLayout, e.chooseSpacing, e.addDoors, e.fill} {
		if !e.faulty {
			stage()
		}
	}
}

func (e *envelope) chooseSpacing() {
	resolution := float64(cmp.Or(e.resolution, defaultResolution))
	e.spacing = math.Inf(1)
	var volume float64
	var finest *part
	for _, p := range e.parts {
		// Particles look only into the next part, so none may be shorter than they can see.
		spacing := p.size.X / particles.Radius
		if p.level > 0 {
			spacing = min(spacing, p.level/resolution)
		}
		for _, f := range p.faces {
			if _, beyond := f.follow(); beyond != nil || f.side == back {
				size := f.rectangle().Size()
				*particles.Component(&size, axisOf(f.outward())) = math.Inf(1)
				spacing = min(spacing, shortest(size)/resolution)
			}
		}
		if spacing < e.spacing {
			e.spacing, finest = spacing, p
		}
		volume += p.size.X * p.size.Y * p.size.Z
	}
	count := volume / e.particleVolume()
	declaration{e, finest.path}.require(count <= mostParticles, "it needs particles %.3g m apart, of which the envelope would take %.3g, "+
		"and %d is the limit; enlarge it, shrink the other parts, or lower the Resolution", e.spacing, count, mostParticles)
}

func (e *envelope) addDoors() {
	for _, p := range e.parts {
		for _, f := range p.faces {
			if entered, beyond := f.follow(); beyond != nil && f.joint.door == nil {
				e.addDoor(f, entered, beyond)
			}
		}
	}
	for _, f := range e.afterLayout {
		f()
	}
}

func (e *envelope) addDoor(f *face, entered []*flange, beyond end) {
	door := &particles.Door{Box: e.scaled(f.rectangle()), Axis: axisOf(f.outward()), Sides: [2]int{f.part.index, particles.Outside}}
	switch other := beyond.(type) {
	case *face:
		door.Box, door.Sides[1] = common(door.Box, e.scaled(other.rectangle())).Canon(), other.part.index
	case *opening:
		other.door, door.Source, door.Pumped = door, !other.isSink, other.isPump
		declaration{e, other.path}.require(other.isSink || f.part.level >= f.part.box().Size().Z,
			"it feeds %s, which is not full; put a short, full Pipe between them", f.part.path)
	}
	outward := f.outward()
	heading := *particles.Component(&outward, door.Axis)
	if heading < 0 {
		door.Sides[0], door.Sides[1] = door.Sides[1], door.Sides[0]
	}
	f.joint.door, e.doors = door, append(e.doors, door)
	for _, in := range entered {
		in.fitting.door, in.fitting.direction = door, heading*float64(1-2*in.index)
		in.fitting.flanges[1-in.index].joint.door = door
	}
}

func (e *envelope) fill() {
	boxes := make([]particles.Box, len(e.parts))
	for i, p := range e.parts {
		box, headroom := e.scaled(p.box()), particles.Radius*e.spacing
		declaration{e, p.path}.require(!p.isTank || p.level == 0 || p.level+headroom <= p.size.Z*(1+1e-9),
			"its liquid would cling to its lid; leave %.3g m between its Level and its Height", headroom)
		boxes[i] = particles.Box{Box: box, Level: min(p.level/e.spacing, box.Size().Z), Tracer: int32(p.tracer), IsTank: p.isTank}
	}
	e.liquid = particles.New(e.fluid.properties(e.spacing), boxes, e.doors, func(body func(int)) particles.Loop { return e.cluster.NewLoop(body) })
	for _, f := range e.afterFill {
		f()
	}
	e.cluster.Keep(e.liquid)
}
