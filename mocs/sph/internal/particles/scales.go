package particles

import "math"

const (
	// compression is the share by which the highest pressure may shrink the liquid.
	compression = 0.02
	// creeping is the Reynolds number, of the top speed and the narrowest gap, below which inertia does not shape a flow.
	creeping = 4
	// mostCellReynolds is the Reynolds number of one spacing beyond which the particles cannot resolve a flow.
	mostCellReynolds = 10
	// leastOhnesorge is the viscosity between particles at the surface, over √(ρσ), that damps ripples of one spacing.
	leastOhnesorge = 0.1
	// The step's limits: spacings that sound covers in it, and spacings² over which momentum diffuses.
	soundCourant, viscousCourant = 0.5, 0.2
	// The limits of a move: its steps, the spacings that the fastest particle covers, and its share of the shortest surface wave.
	stepsInMove, moveCourant, waveCourant = 32, 0.25, 0.4
	// pressureDiffusion, in spacings² per step, damps patterns that the gradient does not see.
	pressureDiffusion = 0.06
	// soundDamping is the bulk viscosity, in units of the stiffness times the step.
	soundDamping = 0.4
	// relaxing is the share of its crowding that the pressure takes up for each spacing that the fastest particle moves.
	relaxing = 0.5
	// overload is how many times its expected pressure shows that a pump is blocked.
	overload = 30
)

// scales are the numerical settings of one move.
//
// In a creeping flow the true inertia would need thousands of steps for each spacing travelled, and yet has no effect.
// So it is raised, as long as the flow still creeps and follows its drive within one span.
type scales struct {
	inertia, viscosity, stiffness float64
	step, duration                float64
	seepage                       float64 // the flux for each gradient of pressure that diffusion adds
	bulkViscosity, skinViscosity  float64
}

func (l *Liquid) measure() {
	l.narrowest = math.Inf(1)
	top, bottom := math.Inf(-1), math.Inf(1)
	for i := range l.boxes {
		b := &l.boxes[i]
		size, axis := b.Size(), 0
		if len(b.doors) > 0 {
			axis = b.doors[0].Axis
		}
		u, v := along(size, (axis+1)%3), along(size, (axis+2)%3)
		short, long := min(u, v), max(u, v)
		l.narrowest = min(l.narrowest, short)
		l.friction += 12 * along(size, axis) / (short * short * short * (long - 0.6*short))
		l.hasAir = l.hasAir || b.Level < size.Z-1e-6
		top, bottom = max(top, b.Max.Z), min(bottom, b.Min.Z)
	}
	l.height = top - bottom
}

// updateHead finds the greatest difference of pressure that the liquid has to bear.
func (l *Liquid) updateHead() error {
	var high, low, pumping, pumped float64
	for _, d := range l.doors {
		if d.Pumped {
			speed := d.Inflow / (l.narrowest * l.narrowest)
			pumping += math.Abs(d.Inflow)*l.friction*l.Viscosity + l.Density*speed*speed
			pumped = max(pumped, math.Abs(d.Pressure))
		} else {
			high, low = max(high, d.Pressure), min(low, d.Pressure)
		}
	}
	expected := high - low + pumping + l.Weight*l.height
	if l.hasAir {
		expected += l.SurfaceTension / 2 // in a drop with a radius of four spacings
	}
	l.expectedHead = max(l.expectedHead, expected)
	if l.head = max(l.head, expected, pumped); l.head > overload*l.expectedHead {
		return ErrBlocked
	}
	return nil
}

// chooseScales plans the next of the equal moves into which the time left is cut.
func (l *Liquid) chooseScales(span, left float64) (steps int, last bool) {
	gap := l.narrowest
	l.viscosity = max(l.Viscosity, l.Density*l.speed/mostCellReynolds)
	l.Thickened = l.Thickened || l.viscosity >= 1.5*l.Viscosity
	if l.skinViscosity = l.viscosity; l.hasAir {
		l.skinViscosity = max(l.viscosity, leastOhnesorge*math.Sqrt(l.Density*l.SurfaceTension))
	}
	l.inertia = max(l.Density, l.Viscosity*min(creeping/(l.speed*gap), math.Pi*math.Pi*span/(gap*gap)))
	l.stiffness = max(l.head, l.Density*l.speed*l.speed) / compression
	step := 1 / (math.Sqrt(l.stiffness/l.inertia)/soundCourant + l.skinViscosity/l.inertia/viscousCourant)
	l.seepage, l.bulkViscosity = pressureDiffusion/(l.stiffness*step), soundDamping*l.stiffness*step

	longest := min(stepsInMove*step, moveCourant/l.speed)
	if l.hasAir {
		longest = min(longest, waveCourant*math.Sqrt(l.inertia/(l.Weight+l.SurfaceTension)))
	}
	moves := math.Ceil(left / longest)
	l.duration = left / moves
	count := math.Ceil(l.duration / step)
	l.step = l.duration / count
	return int(count), moves == 1
}
