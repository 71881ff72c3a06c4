package ode

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

const (
	// chordError is the share of a state's size by which a line between two samples may miss the solution.
	chordError = 1e-4
	mostPieces = 128
	// growth keeps the size at the end of a long step from hiding its beginning.
	growth = 16
	// piecesWithOuts is the least for a system with Outs or algebraic variables, whose bends the states do not show.
	piecesWithOuts = 8
)

func (p *output[T]) offer(tap *kernel.Tap, pin *kernel.Pin) { kernel.TapPin(tap, pin, &p.value) }

// offer puts the Held ports into one tap, and all else into the other.
func (y *system) offer(held, moving *kernel.Tap) {
	for _, m := range y.cluster.Modules() {
		moving.AddFields(m)
		for _, pin := range m.Pins() {
			if is[heldPort](pin) {
				pin.Port().(writer).offer(held, pin)
			} else if w, writes := pin.Port().(writer); writes {
				w.offer(moving, pin)
			}
		}
	}
}

func (d *deDriver) monitor() (probed bool) {
	moving, held := d.cluster.NewTap(), d.cluster.NewTap()
	if moving == nil {
		return false
	}
	d.offer(held, moving)
	moving.SetCurve(func() kernel.Time {
		d.follow()
		return d.nextSample(d.cluster.Now())
	})
	return moving.Wanted() || held.Wanted()
}

func (d *tdfDriver) monitor() {
	if tap := d.cluster.NewTap(); tap != nil {
		if d.offer(tap, tap); tap.Wanted() {
			tap.SetTimed()
			d.tap = tap
		}
	}
}

// nextSample returns the first time after now among those that cut the plan into equal pieces.
func (s *solver) nextSample(now kernel.Time) kernel.Time {
	if !s.planned || !(s.reach > 0) || s.due == kernel.Forever() {
		return s.due
	}
	pieces := s.pieces()
	for k := max(math.Floor(s.offsetOf(now)/s.reach*pieces), 1); k < pieces; k++ {
		if t := s.origin.Add(kernel.TimeOf(unit.Time(s.reach * k / pieces))); now.Before(t) {
			return kernel.Earlier(t, s.due)
		}
	}
	return s.due
}

// pieces uses that the distance of a curve from its chord falls with the square of their length.
func (s *solver) pieces() float64 {
	var worst float64
	for i := range s.states {
		first, last := s.stepper.StateAt(0, i), s.stepper.StateAt(s.reach, i)
		for _, share := range [...]float64{0.25, 0.5, 0.75} {
			x := s.stepper.StateAt(share*s.reach, i)
			if bend := math.Abs(x-first-share*(last-first)) / (4 * share * (1 - share)); bend > 0 {
				worst = max(worst, bend/max(math.Abs(first), math.Abs(x)/growth, math.Abs(last)/growth, s.states[i].pin.Nominal()))
			}
		}
	}
	least := 1.0
	if len(s.outs)+len(s.unknowns) > 0 {
		least = piecesWithOuts
	}
	return min(max(math.Ceil(math.Sqrt(worst/chordError)), least), mostPieces)
}
