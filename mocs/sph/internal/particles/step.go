package particles

// With r = xⱼ - x, the links' weights w and the correction B, one step is
//
//	∇p      = B Σ w (pⱼ - p) r
//	ρ ∂v/∂t = -∇p + 2μ Σ w (vⱼ - v) + ρg
//	∂p/∂t   = -K Σ w ((vⱼ - v)·r - τ (2 (pⱼ - p) - (∇pⱼ + ∇p)·r)) + γ (K (c + c₀) - p).
//
// The terms in τ cancel for a linear pressure, and the last leads it slowly to that of the crowding c, with the packing c₀.
// Differences, unlike the textbook's sums of pressures, keep a disordered liquid from jamming in a creeping flow.
// All is multiplied out, so that a link needs only its weight and one record of the neighbour.

// A motion is what accelerate reads of a neighbour. It fills a cache line.
type motion struct {
	pressure float64 // with the bulk viscosity's
	lever    Vector  // that times the position
	velocity Vector
	_        float64
}

func (m *motion) set(pressure float64, x *Vector, vx, vy, vz float64) {
	m.pressure, m.lever.X, m.lever.Y, m.lever.Z = pressure, pressure*x.X, pressure*x.Y, pressure*x.Z
	m.velocity.X, m.velocity.Y, m.velocity.Z = vx, vy, vz
}

// A flux is what compress reads of a neighbour.
type flux struct {
	u     Vector  // v + τ∇p
	lever float64 // u·x - 2τp
}

// terms is what the steps need of a stencil, in half of the bytes.
type terms struct {
	first, end, ghosts                    uint16
	weight, support, drag, gain, crowding float32
	moment, lever                         [3]float32
	xx, yy, zz, xy, xz, yz                float32 // B, which makes the gradient of a linear pressure exact
}

func (t *terms) set(s *stencil) {
	narrow := func(v Vector) [3]float32 { return [3]float32{float32(v.X), float32(v.Y), float32(v.Z)} }
	b := s.second.boundedInverse()
	*t = terms{
		uint16(s.first), uint16(s.end), uint16(s.ghosts),
		float32(s.weight), float32(s.support), float32(s.drag), float32(s.gain), float32(s.crowding),
		narrow(s.moment), narrow(s.lever),
		float32(b.xx), float32(b.yy), float32(b.zz), float32(b.xy), float32(b.xz), float32(b.yz),
	}
}

// accelerate is the first pass of a step. Both spell their vectors out, which keeps them in registers.
func (l *Liquid) accelerate(c *chunk, first, end int) {
	mobility, seepage := l.step/l.inertia, l.seepage
	var sum motion
	for i := first; i < end; i++ {
		t, x, v, own := &l.terms[i], &l.positions[i], &l.motions[i].velocity, l.motions[i].pressure
		sumMotions(&sum, c.links[t.first:t.end], l.motions)
		sx := sum.lever.X - sum.pressure*x.X - own*float64(t.moment[0])
		sy := sum.lever.Y - sum.pressure*x.Y - own*float64(t.moment[1])
		sz := sum.lever.Z - sum.pressure*x.Z - own*float64(t.moment[2]) - float64(t.support)*l.Weight
		for k := range t.ghosts {
			g := &l.ghosts[i][k]
			rise := g.pressure() - own
			sx, sy, sz = sx+rise*g.moment.X, sy+rise*g.moment.Y, sz+rise*g.moment.Z
		}
		xy, xz, yz := float64(t.xy), float64(t.xz), float64(t.yz)
		gx, gy, gz := float64(t.xx)*sx+xy*sy+xz*sz, xy*sx+float64(t.yy)*sy+yz*sz, xz*sx+yz*sy+float64(t.zz)*sz
		g := &l.gradients[i]
		g.X, g.Y, g.Z = gx, gy, gz

		// The drag is implicit, since it has no bound near a wall.
		friction := mobility * l.viscosity * float64(t.gain)
		kept, brake := 1-2*friction*float64(t.weight), 1/(1+friction*float64(t.drag))
		ux := brake*(kept*v.X+2*friction*sum.velocity.X-mobility*gx) + seepage*gx
		uy := brake*(kept*v.Y+2*friction*sum.velocity.Y-mobility*gy) + seepage*gy
		uz := brake*(kept*v.Z+2*friction*sum.velocity.Z-mobility*(gz+l.Weight)) + seepage*gz
		f := &l.fluxes[i]
		f.u.X, f.u.Y, f.u.Z, f.lever = ux, uy, uz, ux*x.X+uy*x.Y+uz*x.Z-2*seepage*own
	}
}

func (l *Liquid) compress(c *chunk, first, end int) {
	recovery, seepage := relaxing*l.speed, l.seepage
	yield := recovery / l.stiffness
	var sum flux
	for i := first; i < end; i++ {
		t, x, m, u, gradient := &l.terms[i], &l.positions[i], &l.motions[i], &l.fluxes[i].u, &l.gradients[i]
		sumFluxes(&sum, c.links[t.first:t.end], l.fluxes)
		diffusion := 2*float64(t.weight)*m.pressure + weigh(&t.moment, gradient.X, gradient.Y, gradient.Z)
		for k := range t.ghosts {
			g := &l.ghosts[i][k]
			diffusion += g.weight * (m.pressure + dot(gradient, &g.way) - g.pressure())
		}
		vx, vy, vz := u.X-seepage*gradient.X, u.Y-seepage*gradient.Y, u.Z-seepage*gradient.Z
		divergence := sum.lever - dot(&sum.u, x) - weigh(&t.lever, vx, vy, vz) +
			seepage*diffusion - recovery*(float64(t.crowding)+l.packing) + yield*l.pressures[i]
		l.pressures[i] -= l.step * l.stiffness * divergence
		m.set(l.pressures[i]-l.bulkViscosity*divergence, x, vx, vy, vz)
	}
}

// update gives p what the steps have made of the particle i.
func (l *Liquid) update(p *Particle, i int) {
	p.Velocity, p.Pressure, p.gradient = l.motions[i].velocity, l.pressures[i], l.gradients[i]
}

func dot(a, b *Vector) float64 { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }

func weigh(w *[3]float32, x, y, z float64) float64 {
	return float64(w[0])*x + float64(w[1])*y + float64(w[2])*z
}
