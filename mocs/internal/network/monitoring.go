package network

import (
	"math"
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

const (
	// chordError is the share of an unknown's size by which a line between two samples may miss the solution.
	chordError  = 1e-4
	mostSamples = 128 // in one step
	// growth keeps the size at the end of a long step from hiding its beginning.
	growth = 16
)

// An exposure is a quantity that monitors can probe although no output shows it.
type exposure struct {
	pin    *kernel.Pin // It goes by the paths of this net or, if nil, by path.
	path   string
	of     Pair
	factor float64
	part   *flowPart // nil unless it is a summand of a flow
}

// Expose lets monitors probe factor·(Plus - Minus) under a path.
func (s *System) Expose(path string, of Pair, factor float64) {
	s.exposures = append(s.exposures, exposure{path: path, of: of, factor: factor})
}

// ExposeNet lets monitors probe x under the path of each terminal that is joined to the pin.
func (s *System) ExposeNet(pin *kernel.Pin, x Unknown) {
	s.exposures = append(s.exposures, exposure{pin: pin, of: Pair{Plus: x}, factor: 1})
}

// alsoRead keeps a probed pair from being pruned. That adds operations, and changes none of the others.
func (c *cache) alsoRead(p Pair) {
	c.want(p.Plus)
	c.want(p.Minus)
	c.probed = mix(mix(c.probed, float64(p.Plus)), float64(p.Minus)) | 1
}

// coverage says which unknowns of the plan hold values. After a state from a run with other probes, some do not
// until one step has solved for them and the next has started from there.
type coverage struct {
	solved       []bool
	probed, next uint64 // the cache's mark: of the run that solved stands for, and of the last plan
}

func (v *coverage) start(c *cache) {
	v.solved, v.probed, v.next = slices.Clone(c.read), c.probed, c.probed
	v.solved[Reference] = true
}

// plan notes that a step is being planned.
func (v *coverage) plan(c *cache) {
	if v.probed == c.probed && v.next == c.probed {
		return
	}
	again := v.next == c.probed
	for x := Reference + 1; int(x) < len(v.solved); x++ {
		v.solved[x] = c.read[x] && (again || v.solved[x])
	}
	if v.next, v.probed = c.probed, ^c.probed; again {
		v.probed = c.probed
	}
}

func (p *Out[T]) offer(tap *kernel.Tap, pin *kernel.Pin)  { kernel.TapPin(tap, pin, &p.emitted) }
func (p *Held[T]) offer(tap *kernel.Tap, pin *kernel.Pin) { kernel.TapPin(tap, pin, &p.value) }

// offer puts what handlers write into one tap, and all else into the other. Values are those at the origin,
// unless they are read between its steps.
func (s *solver) offer(held, moving *kernel.Tap, between bool) {
	c := s.system.cluster
	for i, out := range s.system.outputs {
		switch pin := kernel.PinOf(out.port); {
		case between:
			moving.AddNumber(pin, func() float64 { return s.valueAt(s.forms[i], c.Now()) })
		case pin.Exported():
			out.port.offer(moving, pin)
		default:
			moving.AddNumber(pin, func() float64 { return sum(s.forms[i], s.start.x) })
		}
	}
	for _, pin := range s.helds {
		pin.Port().(holder).offer(held, pin)
	}
	for _, m := range c.Modules() {
		held.AddFields(m)
	}
}

// offerCurves offers the exposures as they are between the steps.
func (s *solver) offerCurves(tap *kernel.Tap) {
	for i, e := range s.system.exposures {
		terms := []Term{{e.of.Plus, 1}, {e.of.Minus, -1}}
		read := func() float64 {
			if !s.coverage.solved[e.of.Plus] || !s.coverage.solved[e.of.Minus] {
				return math.NaN()
			}
			return s.exposedFactors[i] * s.valueAt(terms, s.system.cluster.Now())
		}
		if e.pin != nil && tap.AddNumber(e.pin, read) || e.pin == nil && e.part == nil && tap.AddQuantity(e.path, read) {
			s.cache.alsoRead(e.of)
		}
	}
}

// A gauge is a probed exposure.
type gauge struct {
	exposure int
	of       Pair
}

// offerGauges returns those that a monitor sees.
func (d *tdfDriver) offerGauges(tap *kernel.Tap) (gauges []gauge) {
	for i, e := range d.system.exposures {
		value := &d.gauged[i]
		if e.pin != nil && kernel.TapPin(tap, e.pin, value) || e.pin == nil && e.part == nil && kernel.TapQuantity(tap, e.path, value) {
			d.cache.alsoRead(e.of)
			gauges = append(gauges, gauge{i, e.of})
		}
	}
	return gauges
}

func (d *deDriver) monitor() {
	c := d.system.cluster
	if moving := c.NewTap(); moving != nil {
		own := slices.Clone(d.cache.needed)
		d.offer(c.NewTap(), moving, true)
		d.offerCurves(moving)
		d.offerFlows(moving, (*flow).inPlan)
		for x := range Unknown(len(own)) {
			if own[x] && !d.cache.read[x] && moving.Wanted() {
				d.cache.alsoRead(Pair{Plus: x})
			}
		}
		moving.SetCurve(func() kernel.Time {
			d.catchUp(c.Now())
			return d.nextSample(c.Now(), own)
		})
	}
	d.coverage.start(d.cache)
}

// monitor samples along with the exports, so that a cluster without probes pays nothing.
func (d *tdfDriver) monitor() {
	defer d.coverage.start(d.cache)
	tap := d.system.cluster.NewTap()
	if tap == nil {
		return
	}
	d.offer(tap, tap, false)
	d.offerFlows(tap, (*flow).atOrigin)
	gauges := d.offerGauges(tap)
	if !tap.Wanted() {
		return
	}
	tap.SetTimed()
	var step kernel.Time
	d.exported = append(d.exported, func() {
		if step == (kernel.Time{}) || d.timing.Varies() {
			step = d.timing.Step()
		}
		for _, g := range gauges {
			d.gauged[g.exposure] = d.exposedFactors[g.exposure] * (d.start.x[g.of.Plus] - d.start.x[g.of.Minus])
		}
		tap.SampleEvery(d.origin, step)
	})
}

// nextSample returns the first time after now among those that cut the plan into equal pieces.
// It looks only at the unknowns that are solved for with or without probes.
func (s *solver) nextSample(now kernel.Time, own []bool) kernel.Time {
	if !s.planned || s.failure.kind != sound {
		return s.due
	}
	// A parabola lies at most a quarter of its bend from its chord, and that falls with the square of the length.
	var worst float64
	for x := Reference + 1; int(x) < len(s.start.x); x++ {
		if !own[x] || !s.coverage.solved[x] {
			continue
		}
		c := s.curve([]Term{{x, 1}})
		size := max(math.Abs(s.start.x[x]), math.Abs(s.end.x[x])/growth, s.system.unknowns[x].nominal)
		worst = max(worst, math.Abs(c.at(0)-2*c.at(s.reach/2)+c.at(s.reach))/2/size)
	}
	pieces, span := min(math.Ceil(math.Sqrt(worst/chordError)), mostSamples), s.reach*s.length
	for k := max(math.Floor(s.offsetOf(now)/span*pieces), 1); k < pieces; k++ {
		if t := s.after(span * k / pieces); now.Before(t) && t.Before(s.due) {
			return t
		}
	}
	return s.due
}
