package particles

import (
	"cmp"
	"math"
	"slices"
)

// cells divides one box into cubes as wide as the radius, so that a winding channel has no cells in its walls.
type cells struct {
	axes   [3]int // The last is the longest, which keeps neighbours close in memory.
	counts [3]int // along these axes
	first  int    // the number of its first cell in the envelope
}

// layOutCells numbers the cells of a box from first on, and returns the next free number.
func (b *Box) layOutCells(first int) int {
	size := b.Size()
	b.cells = cells{axes: [3]int{0, 1, 2}, first: first}
	slices.SortStableFunc(b.cells.axes[:], func(a, b int) int { return cmp.Compare(along(size, a), along(size, b)) })
	for k, axis := range b.cells.axes {
		b.cells.counts[k] = int(math.Ceil(along(size, axis) / Radius))
	}
	return first + b.cells.counts[0]*b.cells.counts[1]*b.cells.counts[2]
}

// cellAt returns the indices of the cell that holds x. They lie beyond the counts if x is not in the box.
func (b *Box) cellAt(x Vector) (at [3]int) {
	for k, axis := range b.cells.axes {
		at[k] = int(math.Floor(b.gap(x, axis, 0) / Radius))
	}
	return at
}

func (c *cells) number(i, j, k int) int { return c.first + i + c.counts[0]*(j+c.counts[1]*k) }

// inBox returns the range of the sorted particles that are in a box.
func (l *Liquid) inBox(b *Box) (first, end int32) {
	return l.starts[b.cells.first], l.starts[b.cells.number(0, 0, b.cells.counts[2])]
}

// sort orders the particles by cell, and leaves in starts the index of each cell's first one.
func (l *Liquid) sort() {
	n := len(l.Particles)
	clear(l.starts)
	for i := range l.Particles {
		p := &l.Particles[i]
		b := &l.boxes[p.box]
		at := b.cellAt(p.Position)
		for k, count := range b.cells.counts {
			at[k] = min(max(at[k], 0), count-1)
		}
		l.cellOf[i] = int32(b.cells.number(at[0], at[1], at[2]))
		l.starts[l.cellOf[i]]++
	}
	for cell := 1; cell < len(l.starts); cell++ {
		l.starts[cell] += l.starts[cell-1]
	}
	copy(l.unsorted, l.Particles)
	for i := n - 1; i >= 0; i-- {
		l.starts[l.cellOf[i]]--
		to := l.starts[l.cellOf[i]]
		l.Particles[to], l.positions[to], l.volumes[to] = l.unsorted[i], l.unsorted[i].Position, l.unsorted[i].Volume
	}
}

// nearby holds the indices of the particles within the radius of a point. The lattice has 27.
type nearby struct {
	count   int
	indices [128]int32
}

func (n *nearby) all() []int32 { return n.indices[:min(n.count, len(n.indices))] }

// findNear looks in a box and in those behind its open doors, and thus never through a wall or a closed valve.
func (l *Liquid) findNear(box int, x Vector, found *nearby) {
	found.count = 0
	own := &l.boxes[box]
	l.findInBox(own, x, found)
	for _, d := range own.doors {
		if !d.Closed && !d.isOpening() && own.gap(x, d.Axis, d.sideOf(box)) < Radius {
			l.findInBox(&l.boxes[d.beyond(box)], x, found)
		}
	}
}

func (l *Liquid) findInBox(b *Box, x Vector, found *nearby) {
	var low, high [3]int
	for k, at := range b.cellAt(x) {
		if low[k], high[k] = max(at-1, 0), min(at+2, b.cells.counts[k]); low[k] >= high[k] {
			return
		}
	}
	count := found.count
	for k := low[2]; k < high[2]; k++ {
		for j := low[1]; j < high[1]; j++ {
			first, end := l.starts[b.cells.number(low[0], j, k)], l.starts[b.cells.number(high[0], j, k)]
			for i, y := range l.positions[first:end] {
				// Storing each candidate spares the processor a branch that it cannot predict.
				found.indices[uint(count)%uint(len(found.indices))] = first + int32(i)
				dx, dy, dz := y.X-x.X, y.Y-x.Y, y.Z-x.Z
				count += int(math.Float64bits(dx*dx+dy*dy+dz*dz-Radius*Radius) >> 63)
			}
		}
	}
	found.count = count
}
