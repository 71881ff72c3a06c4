package particles

// With r = xⱼ - x, the links' weights w and the correction B, one step is
//
//	∇p      = B Σ w (pⱼ - p) r
//	ρ ∂v/∂t = -∇p + 2μ Σ w (vⱼ - v) + ρg
//	∂p/∂t   = -K Σ w ((vⱼ - v)·r - τ (2 (pⱼ - p) - (∇pⱼ + ∇p)·r)) + γ (K c - p).
//
// The terms in τ cancel for a linear pressure, and the last leads it slowly to that of the crowding c.
// Differences, unlike the textbook's sums of pressures, keep a disordered liquid from jamming in a creeping flow.
// All is multiplied out, so that a link needs only its weight and one record of the neighbour.

// A motion is what accelerate reads of a neighbour. It fills a cache line.
type motion struct {
	pressure float64 // with the bulk viscosity's
	lever    Vector  // that times the position
	velocity Vector
	_        float64
}

func (m *motion) set(p *Particle, pressure float64) {
	x, v := &p.Position, &p.Velocity
	m.pressure, m.lever.X, m.lever.Y, m.lever.Z = pressure, pressure*x.X, pressure*x.Y, pressure*x.Z
	m.velocity.X, m.velocity.Y, m.velocity.Z = v.X, v.Y, v.Z
}

// A flux is what compress reads of a neighbour.
type flux struct {
	u     Vector  // v + τ∇p
	lever float64 // u·x - 2τp
}

// accelerate is the first pass of a step. Both spell their vectors out, which keeps them in registers.
func (l *Liquid) accelerate(c *chunk, first, end int) {
	mobility, seepage := l.step/l.inertia, l.seepage
	var sum motion
	for i := first; i < end; i++ {
		p, s, own := &l.Particles[i], &l.stencils[i], l.motions[i].pressure
		sumMotions(&sum, c.links[s.first:s.end], l.motions)
		x, v, b := &p.Position, &p.Velocity, &s.correction
		sx := sum.lever.X - sum.pressure*x.X - own*s.moment.X
		sy := sum.lever.Y - sum.pressure*x.Y - own*s.moment.Y
		sz := sum.lever.Z - sum.pressure*x.Z - own*s.moment.Z - s.support*l.Weight
		for k := range s.ghosts {
			g := &l.ghosts[i][k]
			rise := g.pressure() - own
			sx, sy, sz = sx+rise*g.moment.X, sy+rise*g.moment.Y, sz+rise*g.moment.Z
		}
		gx, gy, gz := b.xx*sx+b.xy*sy+b.xz*sz, b.xy*sx+b.yy*sy+b.yz*sz, b.xz*sx+b.yz*sy+b.zz*sz
		p.gradient.X, p.gradient.Y, p.gradient.Z = gx, gy, gz

		// The drag is implicit, since it has no bound near a wall.
		friction := mobility * l.viscosity * s.gain
		kept, brake := 1-2*friction*s.weight, 1/(1+friction*s.drag)
		vx := brake * (kept*v.X + 2*friction*sum.velocity.X - mobility*gx)
		vy := brake * (kept*v.Y + 2*friction*sum.velocity.Y - mobility*gy)
		vz := brake * (kept*v.Z + 2*friction*sum.velocity.Z - mobility*(gz+l.Weight))
		v.X, v.Y, v.Z = vx, vy, vz

		f := &l.fluxes[i]
		ux, uy, uz := vx+seepage*gx, vy+seepage*gy, vz+seepage*gz
		f.u.X, f.u.Y, f.u.Z, f.lever = ux, uy, uz, ux*x.X+uy*x.Y+uz*x.Z-2*seepage*own
	}
}

func (l *Liquid) compress(c *chunk, first, end int) {
	recovery := relaxing * l.speed
	yield := recovery / l.stiffness
	var sum flux
	for i := first; i < end; i++ {
		p, s, m := &l.Particles[i], &l.stencils[i], &l.motions[i]
		sumFluxes(&sum, c.links[s.first:s.end], l.fluxes)
		diffusion := 2*s.weight*m.pressure + dot(&p.gradient, &s.moment)
		for k := range s.ghosts {
			g := &l.ghosts[i][k]
			diffusion += g.weight * (m.pressure + dot(&p.gradient, &g.way) - g.pressure())
		}
		divergence := sum.lever - dot(&sum.u, &p.Position) - dot(&p.Velocity, &s.lever) +
			l.seepage*diffusion - recovery*s.crowding + yield*p.Pressure
		p.Pressure -= l.step * l.stiffness * divergence
		m.set(p, p.Pressure-l.bulkViscosity*divergence)
	}
}

func dot(a, b *Vector) float64 { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }
