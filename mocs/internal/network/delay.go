package network

import (
	"math"
	"slices"
	"sort"
)

// delay holds the steps that an unknown has taken, at the times when they come out again.
type delay struct {
	of           Signal
	form         int
	time, before float64
	pieces       []piece
	jumps        []float64
}

type piece struct {
	start, length float64
	curve         parabola
}

// after returns the number of pieces that have begun by t.
func (d *delay) after(t float64) int {
	return sort.Search(len(d.pieces), func(i int) bool { return d.pieces[i].start > t })
}

func (d *delay) at(t float64) float64 {
	i := d.after(t)
	if i == 0 {
		return d.before
	}
	p := &d.pieces[i-1]
	return p.curve.at(min((t-p.start)/p.length, 1))
}

// record adds a step that begins now, and drops those that are over once they are half of all.
func (d *delay) record(now, length float64, curve parabola) {
	if over := d.after(now) - 2; over > len(d.pieces)/2 {
		d.pieces = slices.Delete(d.pieces, 0, over)
	}
	d.pieces = append(d.pieces, piece{now + d.time, length, curve})
}

func (d *delay) nextJump(t float64) float64 {
	passed := sort.Search(len(d.jumps), func(i int) bool { return d.jumps[i] > t })
	if d.jumps = slices.Delete(d.jumps, 0, passed); len(d.jumps) == 0 {
		return math.Inf(1)
	}
	return d.jumps[0]
}

// maxStep keeps a step from passing over a pulse that took many steps when it went in.
func (d *delay) maxStep(t float64) float64 {
	if i := d.after(t) + 4; i < len(d.pieces) {
		return max(d.pieces[i].start-t, 1e-6*d.time)
	}
	return math.Inf(1)
}
