// Package particles moves a liquid through an envelope of boxes by smoothed particle hydrodynamics.
//
// Lengths count in particle spacings, times in seconds and pressures in pascals.
//
// The liquid is weakly compressible. Sound needs far shorter steps than the particles' motion does, so each move
// finds the neighbours once and then takes several steps of velocity and pressure with the positions held.
// Every pass is a gather: a particle reads its neighbours and writes only itself, so the passes can run in any number of threads.
package particles

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Particle is a drop of the liquid.
type Particle struct {
	Position, Velocity Vector
	Pressure, Volume   float64
	Tracer             int32

	box      int32
	gradient Vector // of the pressure
}

// Box returns the index of the box that the particle is in.
func (p *Particle) Box() int { return int(p.box) }

// Properties are those of the liquid, with lengths in spacings.
type Properties struct {
	Density        float64 // in Pa·s² per spacing²
	Viscosity      float64
	SurfaceTension float64
	Weight         float64 // the density times gravity
}

// A Loop calls the body that it was made for with 0 to parts-1, in any order or at once.
type Loop interface{ Run(parts int) }

// A Liquid is the particles in one envelope. Its fields that are not tagged hold its whole state.
type Liquid struct {
	Properties
	Particles []Particle
	// Thickened says that a flow has been too fast for the particles, so that the viscosity was raised by half or more.
	Thickened bool

	speed   float64 // of the fastest particle in the last move
	packing float64 // what the crowding reads too low
	// The highest pressures so far: that which the drives let one expect, and that or what the pumps have needed.
	expectedHead, head float64

	held      []float64 // the volume in each box
	fronts    []*Front
	doors     []*Door
	boxes     []Box `fmi:"-"`
	extent    `fmi:"-"`
	workspace `fmi:"-"`
}

// extent is what the scales depend on in the envelope.
type extent struct {
	narrowest, height float64
	friction          float64 // the resistance over the viscosity, if all boxes were in a row
	hasAir            bool
}

// workspace is filled anew in each move.
type workspace struct {
	scales
	starts, cellOf                []int32
	unsorted                      []Particle
	positions, gradients          []Vector
	volumes, pressures, crowdings []float64 // These five copy fields of larger records, to be read faster.
	terms                         []terms
	stencils                      []stencil
	outlines                      []outline
	patches                       []patch // only if there is air
	ghosts                        [][mostGhosts]ghost
	motions                       []motion
	fluxes                        []flux
	chunks                        []chunk
	visited                       []bool // for each box
	region                        []int

	linking, skinning, curving, tightening, accelerating, compressing, moving Loop
}

const (
	chunkSize = 128
	// mostLinks is the room for each particle's neighbours. A liquid at rest needs about 33.
	mostLinks = 56
)

// A chunk is a run of particles that one thread takes at a time.
type chunk struct {
	links    []link
	passages []passage
	leavers  []int32 // the particles that have left the envelope
	crowded  bool
	speed    float64
}

// These end a run.
var (
	ErrBlocked  = errors.New("a flow inlet cannot move the liquid")
	ErrUnstable = errors.New("the particles have crowded together or lost their bounds")
	ErrTooFast  = errors.New("the flow needs too many steps")
)

// New fills the boxes up to their levels with liquid at rest.
func New(properties Properties, boxes []Box, doors []*Door, newLoop func(body func(part int)) Loop) *Liquid {
	l := &Liquid{Properties: properties, boxes: boxes, doors: doors, held: make([]float64, len(boxes))}
	capacity := chunkSize
	for i, d := range doors {
		d.index = i
		for _, box := range d.Sides {
			if box != Outside {
				boxes[box].doors = append(boxes[box].doors, d)
			}
		}
		if d.isOpening() {
			d.layOutLanes(&boxes[d.inner()])
			capacity += len(d.lanes)
		}
	}
	var cellCount int
	for i := range boxes {
		cellCount = boxes[i].layOutCells(cellCount)
		size := boxes[i].Size()
		capacity += int(1.25 * (size.X + 0.5) * (size.Y + 0.5) * (size.Z + 0.5))
	}
	l.measure()
	capacity = min(capacity, mostIndices)
	l.Particles = make([]Particle, 0, capacity)
	for i := range boxes {
		l.fill(i)
	}
	l.settle()
	l.visited, l.region = make([]bool, len(boxes)), make([]int, len(boxes))
	if l.allocate(capacity, cellCount); l.hasAir {
		l.patches = make([]patch, capacity)
	}
	over := func(pass func(c *chunk, first, end int)) Loop {
		return newLoop(func(part int) { pass(&l.chunks[part], part*chunkSize, min((part+1)*chunkSize, len(l.Particles))) })
	}
	l.linking, l.moving = over(l.link), over(l.move)
	l.skinning, l.curving, l.tightening = over(l.skin), over(l.curve), over(l.tighten)
	l.accelerating, l.compressing = over(l.accelerate), over(l.compress)
	return l
}

func (w *workspace) allocate(capacity, cellCount int) {
	w.starts, w.cellOf = make([]int32, cellCount+1), make([]int32, capacity)
	w.unsorted, w.positions = make([]Particle, capacity), make([]Vector, capacity)
	w.stencils, w.outlines, w.ghosts = make([]stencil, capacity), make([]outline, capacity), make([][mostGhosts]ghost, capacity)
	w.motions, w.fluxes, w.crowdings = make([]motion, capacity), make([]flux, capacity), make([]float64, capacity)
	w.terms, w.gradients = make([]terms, capacity), make([]Vector, capacity)
	w.volumes, w.pressures = make([]float64, capacity), make([]float64, capacity)
	w.chunks = make([]chunk, capacity/chunkSize+1)
	for i := range w.chunks {
		w.chunks[i].links = make([]link, chunkSize*mostLinks)
		w.chunks[i].leavers = make([]int32, 0, chunkSize)
		w.chunks[i].passages = make([]passage, 0, chunkSize)
	}
}

// lattice returns the centres of cells of about one spacing that fill a box exactly, and the size of one. A flat box has one layer.
// Under a surface, which is found by the volume that it lacks, the layers make up for the rounding of the other axes.
func lattice(b r3.Box, underSurface bool) (centres []Vector, cell Vector) {
	size := b.Size()
	count := func(length float64) int { return max(int(math.Round(length)), 1) }
	nx, ny, nz := count(size.X), count(size.Y), count(size.Z)
	if underSurface {
		nz = count(size.X * size.Y * size.Z / float64(nx*ny))
	}
	cell = Vector{X: size.X / float64(nx), Y: size.Y / float64(ny), Z: size.Z / float64(nz)}
	for i := range nx * ny * nz {
		x, y, z := float64(i%nx)+0.5, float64(i/nx%ny)+0.5, float64(i/(nx*ny))+0.5
		centres = append(centres, r3.Add(b.Min, Vector{X: x * cell.X, Y: y * cell.Y, Z: z * cell.Z}))
	}
	return centres, cell
}

func (l *Liquid) fill(box int) {
	b := &l.boxes[box]
	if b.Level == 0 {
		return
	}
	wet := b.Box
	wet.Max.Z = wet.Min.Z + b.Level
	centres, cell := lattice(wet, b.IsTank)
	l.held[box] = float64(len(centres)) * cell.X * cell.Y * cell.Z
	for _, x := range centres {
		l.Particles = append(l.Particles, Particle{Position: x, Volume: cell.X * cell.Y * cell.Z, Tracer: b.Tracer, box: int32(box)})
	}
}

// Work counts what one call of [Liquid.Advance] has done.
type Work struct{ Moves, Steps, ParticleSteps int64 }

// MostSteps bounds the work of one call of [Liquid.Advance], so that an absurd input cannot hang the host.
const MostSteps = 200_000

// Advance lets a span of time pass. The span also bounds the lag that [scales] may add.
func (l *Liquid) Advance(span float64) (work Work, err error) {
	for left := span; left > 0; {
		if err := l.updateHead(); err != nil || l.head == 0 {
			return work, err // Nothing has ever driven the liquid.
		}
		steps, last := l.chooseScales(span, left)
		if !(float64(work.Steps)+left/l.step <= MostSteps) {
			return work, ErrTooFast
		}
		if err := l.takeMove(steps); err != nil {
			return work, err
		}
		work = Work{work.Moves + 1, work.Steps + int64(steps), work.ParticleSteps + int64(steps*len(l.Particles))}
		if left -= l.duration; last {
			break
		}
	}
	return work, nil
}

func (l *Liquid) takeMove(steps int) error {
	parts := (len(l.Particles) + chunkSize - 1) / chunkSize
	l.sort()
	l.linking.Run(parts)
	for i := range parts {
		if l.chunks[i].crowded {
			return ErrUnstable
		}
	}
	if l.hasAir {
		l.skinning.Run(parts)
		if l.SurfaceTension > 0 {
			l.curving.Run(parts)
			l.tightening.Run(parts)
		}
	}
	l.findRims()
	l.repack()
	l.holdSealed()
	for range steps {
		l.accelerating.Run(parts)
		l.compressing.Run(parts)
		l.pump()
	}
	l.advanceLanes()
	l.moving.Run(parts)
	l.speed = 0
	for i := range parts {
		l.speed = max(l.speed, l.chunks[i].speed)
		for _, p := range l.chunks[i].passages {
			l.count(p)
		}
	}
	if !(l.speed <= math.MaxFloat64) {
		return ErrUnstable
	}
	if err := l.exchange(); err != nil {
		return err
	}
	for _, f := range l.fronts {
		l.advanceFront(f)
	}
	return nil
}

// settle gives the liquid the pressure of its own weight, below its highest surface or else its first opening.
// Without that, it would ring for a while at the start.
func (l *Liquid) settle() {
	top := math.Inf(-1)
	for i := range l.boxes {
		if b := &l.boxes[i]; b.Level > 0 {
			top = max(top, b.Min.Z+b.Level)
		}
	}
	if first := slices.IndexFunc(l.doors, (*Door).isOpening); first >= 0 && !l.hasAir {
		top = l.doors[first].Center().Z
	}
	for i := range l.Particles {
		p := &l.Particles[i]
		p.Pressure, p.gradient = l.Weight*(top-p.Position.Z), Vector{Z: -l.Weight}
	}
}
