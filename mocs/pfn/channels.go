package pfn

import (
	"math"

	"gonum.org/v1/gonum/unit"
)

// Fluid says what fills the network that P is connected to. A network with channels or chambers needs exactly one.
type Fluid struct {
	P         Terminal
	Viscosity Viscosity
}

func (f *Fluid) stamp(p *plumbing) {
	p.innerNode(&f.P)
	p.Positive("Viscosity", float64(f.Viscosity))
	p.Require(p.fluid == nil, "its network has a Fluid already; keep one")
	p.fluid = f
}

// RoundChannel has the resistance 8μL/(πr⁴).
type RoundChannel struct {
	P, N           Terminal
	Length, Radius unit.Length
}

func (c *RoundChannel) stamp(p *plumbing) {
	r := float64(c.Radius)
	p.Positive("Radius", r)
	area := math.Pi * r * r
	p.addChannel(&c.P, &c.N, c.Length, area, area*r*r/8)
}

// RectangularChannel has the resistance of Boussinesq's series, for any ratio of its sides.
type RectangularChannel struct {
	P, N                  Terminal
	Length, Width, Height unit.Length
}

func (c *RectangularChannel) stamp(p *plumbing) {
	p.Positive("Width", float64(c.Width))
	p.Positive("Height", float64(c.Height))
	long, short := float64(max(c.Width, c.Height)), float64(min(c.Width, c.Height))
	sum := 0.0
	for n := 199.0; n > 0; n -= 2 { // The terms left out are below 1e-10 together.
		sum += math.Tanh(n*math.Pi*long/(2*short)) / (n * n * n * n * n)
	}
	sideWalls := 1 - 192/math.Pow(math.Pi, 5)*short/long*sum
	p.addChannel(&c.P, &c.N, c.Length, long*short, long*short*short*short/12*sideWalls)
}

// addChannel takes the section's conductance, in m⁴: the flow times the viscosity per gradient of pressure.
func (p *plumbing) addChannel(from, to *Terminal, length unit.Length, area, conductance float64) {
	p.Positive("Length", float64(length))
	b := p.addBranch(from, to, conducts)
	b.friction, b.volume = float64(length)/conductance, unit.Volume(float64(length)*area)
}

// addFriction completes the channels' rows, once the fluid is known.
func (p *plumbing) addFriction() {
	for _, b := range p.branches {
		switch {
		case b.friction == 0:
		case p.fluid == nil:
			p.Faultf(b.path, "its network has no viscosity; connect a pfn.Fluid to one of the nodes that are not vented")
			return
		default:
			p.Add(b.flow, b.flow, -b.friction*float64(p.fluid.Viscosity))
		}
	}
}
