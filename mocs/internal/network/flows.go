package network

import (
	"math"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/kernel"
)

// A flowPart is a summand of a flow that is no unknown. Without weights it is the rate of its exposure.
type flowPart struct {
	device  int
	weights []float64 // of the device's outputs
}

// ExposeRate adds d/dt of factor·(Plus - Minus) to the flow that monitors can probe under a path.
func (s *System) ExposeRate(path string, of Pair, factor float64) {
	s.exposures = append(s.exposures, exposure{path: path, of: of, factor: factor, part: &flowPart{}})
}

// ExposeDevice adds factor times a weighted sum of the latest device's outputs, each f + dq/dt, to such a flow.
func (s *System) ExposeDevice(path string, factor float64, weights ...float64) {
	s.exposures = append(s.exposures, exposure{path: path, factor: factor, part: &flowPart{len(s.devices) - 1, weights}})
}

// Withdraw takes back what the parts of an element, the latest one, have exposed as its quantity of that name.
func (s *System) Withdraw(element, name string) {
	for i := len(s.exposures) - 1; i >= 0 && strings.HasPrefix(s.exposures[i].path, element+"."); i-- {
		if s.exposures[i].path == element+"."+name {
			s.exposures = slices.Delete(s.exposures, i, i+1)
		}
	}
}

// A flow works out f + dq/dt from the solution, so that a probe on it adds no unknown and changes no result.
type flow struct {
	solver   *solver
	path     string
	summands []summand
	reads    []Pair
	stores   bool
}

// A summand is an exposure, with room to evaluate its device.
type summand struct {
	exposure int
	controls []float64
	response Response
}

func (f *flow) add(index int, e *exposure) {
	added := summand{exposure: index}
	if e.part.weights == nil {
		f.reads, f.stores = append(f.reads, e.of), true
	} else {
		p := f.solver.system.placements[e.part.device]
		f.reads, f.stores, added.controls = append(f.reads, p.controls...), f.stores || p.stores, make([]float64, len(p.controls))
		outputs, slopes := len(p.outputs), len(p.outputs)*len(p.controls)
		added.response = Response{Flow: make([]float64, outputs), FlowSlope: make([]float64, slopes), Content: make([]float64, outputs), ContentSlope: make([]float64, slopes)}
	}
	f.summands = append(f.summands, added)
}

// offerFlows offers each flow as read gives it.
func (s *solver) offerFlows(tap *kernel.Tap, read func(*flow) float64) {
	var flows []*flow
	byPath := map[string]*flow{}
	for i, e := range s.system.exposures {
		if e.part == nil {
			continue
		}
		if byPath[e.path] == nil {
			byPath[e.path] = &flow{solver: s, path: e.path}
			flows = append(flows, byPath[e.path])
		}
		byPath[e.path].add(i, &e)
	}
	for _, f := range flows {
		if tap.AddQuantity(f.path, func() float64 { return read(f) }) {
			for _, p := range f.reads {
				s.cache.alsoRead(p)
			}
		}
	}
}

// blend is a point that lies the shares ofA and ofB from the start towards two others.
type blend struct {
	start, a, b []float64
	ofA, ofB    float64
}

func (x *blend) across(p Pair) float64 {
	start := x.start[p.Plus] - x.start[p.Minus]
	return start + x.ofA*(x.a[p.Plus]-x.a[p.Minus]-start) + x.ofB*(x.b[p.Plus]-x.b[p.Minus]-start)
}

// at returns f and q.
func (f *flow) at(t float64, x blend) (flow, content float64) {
	s := f.solver
	for i := range f.summands {
		part := &f.summands[i]
		e, factor := &s.system.exposures[part.exposure], s.exposedFactors[part.exposure]
		if e.part.weights == nil {
			content += factor * x.across(e.of)
			continue
		}
		for c, p := range s.system.placements[e.part.device].controls {
			part.controls[c] = x.across(p)
		}
		s.devices[e.part.device].Evaluate(t, part.controls, &part.response)
		for o, weight := range e.part.weights {
			flow, content = flow+factor*weight*part.response.Flow[o], content+factor*weight*part.response.Content[o]
		}
	}
	return flow, content
}

// along returns the flow at the offset t from the origin, on the parabola through the points a and b at their offsets.
func (f *flow) along(t float64, a, b []float64, atA, atB float64) float64 {
	s := f.solver
	ofA, ofB := lagrange(t, atA, atB)
	value, _ := f.at(s.base+t, blend{s.start.x, a, b, ofA, ofB})
	if !f.stores {
		return value
	}
	_, start := f.at(s.base, blend{s.start.x, a, b, 0, 0})
	_, first := f.at(s.base+atA, blend{s.start.x, a, b, 1, 0})
	_, second := f.at(s.base+atB, blend{s.start.x, a, b, 0, 1})
	return value + ((first-start)*(2*t-atB)/atA-(second-start)*(2*t-atA)/atB)/(atA-atB)
}

// withoutStep is all that one point tells.
func (f *flow) withoutStep() float64 {
	if x := f.solver.start.x; !f.stores {
		value, _ := f.at(f.solver.base, blend{x, x, x, 0, 0})
		return value
	}
	return math.NaN()
}

// inPlan returns the flow at the cluster's time.
func (f *flow) inPlan() float64 {
	s := f.solver
	if slices.ContainsFunc(f.reads, func(p Pair) bool { return !s.coverage.solved[p.Plus] || !s.coverage.solved[p.Minus] }) {
		return math.NaN()
	}
	if !s.planned || s.failure.kind != sound {
		return f.withoutStep()
	}
	return f.along(s.offsetOf(s.system.cluster.Now()), s.middle.x, s.end.x, s.share*s.length, s.length)
}

// atOrigin returns the flow from the step that has just ended.
func (f *flow) atOrigin() float64 {
	if s := f.solver; s.back > 0 {
		return f.along(0, s.earlier, s.earliest, -s.back, -s.before)
	}
	return f.withoutStep()
}
