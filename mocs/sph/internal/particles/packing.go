package particles

import "math"

// repack corrects the crowding by the one density that is known exactly: that of liquid which fills a box from wall to wall.
//
// The crowding is a sum over some 30 neighbours, gauged on the lattice of the start. It reads a few per cent too high in stirred
// particles and too low in settled ones, and the liquid would swell or shrink by as much.
func (l *Liquid) repack() {
	// The rate, for each spacing that the fastest particle moves, is a quarter of the pressure's, which damps the two critically.
	const rate, most = relaxing / 4, 0.1
	// Fewer particles than this say little about their density.
	const sample = 64
	var excess, all float64
	for i := range l.boxes {
		// Below a surface that hangs there is air, not loose liquid.
		if held, room := l.submerged(&l.boxes[i]); held > room/2 {
			excess, all = excess+held-room, all+room
		}
	}
	l.packing = min(max(l.packing+rate*l.speed*l.duration*excess/(all+sample), -most), most)
}

// submerged returns the volumes of the particles and of the box below its lowest surface.
// The particles fade out over two spacings, so that it does not matter where their layers lie.
func (l *Liquid) submerged(b *Box) (held, room float64) {
	first, end := l.inBox(b)
	top := math.Inf(1)
	for i := first; l.hasAir && i < end; i++ {
		if l.patches[i].exposure > 0 {
			top = min(top, l.positions[i].Z-1)
		}
	}
	if top < b.Min.Z+1 {
		return 0, 0
	}
	for i := first; i < end; i++ {
		if depth := top - l.positions[i].Z; depth >= 1 {
			held += l.volumes[i]
		} else {
			held += l.volumes[i] * ramp(depth, -1, 1)
		}
	}
	size := b.Size()
	return held, size.X * size.Y * min(size.Z, top-b.Min.Z)
}
