package sph

import "gonum.org/v1/gonum/unit"

// Pipe is a straight channel with a rectangular section, from P to N.
type Pipe struct {
	P, N                  Terminal
	Length, Width, Height unit.Length
	Empty                 bool   // It holds no liquid at the start.
	Tracer                Tracer // The species that it holds at the start.
}

func (p *Pipe) declare(d declaration) {
	d.addPart(d.size(p.Length, p.Width, p.Height), p.Empty, p.Tracer).inRow(d, &p.P, &p.N)
}

// A Turn says where a [Bend] leads, as seen on the way from P to N.
type Turn uint8

// The turns. After Up or Down, what was the floor goes on as the floor, as on a roller coaster.
const (
	Left Turn = iota + 1
	Right
	Up
	Down
)

// Bend is the corner in which a channel turns by a right angle.
type Bend struct {
	P, N          Terminal
	Width, Height unit.Length
	Turn          Turn
	Empty         bool   // It holds no liquid at the start.
	Tracer        Tracer // The species that it holds at the start.
}

func (b *Bend) declare(d declaration) {
	d.positive("Width", float64(b.Width))
	d.positive("Height", float64(b.Height))
	size := vector{X: float64(b.Width), Y: float64(b.Width), Z: float64(b.Height)}
	if b.Turn == Up || b.Turn == Down {
		size.X = size.Z
	}
	p := d.addPart(size, b.Empty, b.Tracer)
	p.addFace(d, &b.P, back)
	exit, known := map[Turn]side{Left: left, Right: right, Up: top, Down: bottom}[b.Turn]
	d.require(known, "it has no Turn; give it sph.Left, sph.Right, sph.Up or sph.Down")
	p.addFace(d, &b.N, exit)
}

// Chamber is a cavity with a terminal on each of its four sides. It is also where channels branch and meet.
type Chamber struct {
	P, N, Left, Right     Terminal
	Length, Width, Height unit.Length
	Empty                 bool   // It holds no liquid at the start.
	Tracer                Tracer // The species that it holds at the start.
}

func (c *Chamber) declare(d declaration) {
	p := d.addPart(d.size(c.Length, c.Width, c.Height), c.Empty, c.Tracer)
	p.inRow(d, &c.P, &c.N)
	p.addFace(d, &c.Left, left)
	p.addFace(d, &c.Right, right)
}

// Tank is an upright vessel that is filled to a level. The air above has the pressure of the surroundings.
type Tank struct {
	P, N                  Terminal
	Length, Width, Height unit.Length
	Level                 unit.Length // How high the liquid stands at the start.
	Tracer                Tracer      // The species of that liquid.
}

func (t *Tank) declare(d declaration) {
	p := d.addPart(d.size(t.Length, t.Width, t.Height), false, t.Tracer)
	p.inRow(d, &t.P, &t.N)
	d.require(0 <= t.Level && t.Level <= max(t.Height, 0), "its Level is %g m; give one from 0 to its Height", float64(t.Level))
	p.isTank, p.level = true, float64(t.Level)
}

// Valve is a wall between what is at P and at N, except while Open is true. It has no volume.
type Valve struct {
	P, N Terminal
	Open In[bool]
}

func (v *Valve) declare(d declaration) {
	v.Open.bind(d.solver)
	f := d.addFitting(&v.P, &v.N)
	d.onInput(func() { f.door.Closed = f.door.Closed || !v.Open.source.Read() })
}
