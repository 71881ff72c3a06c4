package kernel

import "slices"

// Dynamics is what a continuous solver under the root can tell about its equations at the current time.
// No call may change a later result.
type Dynamics interface {
	// States returns the writing pins whose values are integrated.
	States() []*Pin
	// Slope returns the time derivative of a writing pin's value, with the cluster's inputs held.
	Slope(*Pin) float64
	// Differentiate takes the derivative along a direction, which seed gives for each state and for each
	// float pin that reads from outside the cluster. For each continuous writing pin it reports the
	// derivative of the value and, for a state, of the rate.
	Differentiate(seed func(*Pin) float64, report func(pin *Pin, value, rate float64))
}

// SetDynamics offers the cluster's derivatives to the host. Those within a subsystem, whose clock and inputs are not the host's, are not used.
func (c *Cluster) SetDynamics(d Dynamics) {
	if c.home == c.sim {
		c.dynamics = d
	}
}

// Differentiable reports whether the whole model is continuous, so that [Sim.Differentiate] is right.
func (s *Sim) Differentiable() bool {
	return len(s.root.modules) == 0 && len(s.root.slaves) > 0 &&
		!slices.ContainsFunc(s.root.slaves, func(c *Cluster) bool { return c.dynamics == nil })
}

// IsState reports whether the variable's elements are all states of a continuous solver.
func (v *Variable) IsState() bool {
	for _, pin := range v.pins {
		if d := dynamicsOf(pin); d == nil || !pin.net.writer.module.cluster.isState(pin.net.writer) {
			return false
		}
	}
	return len(v.pins) > 0
}

func (c *Cluster) isState(pin *Pin) bool {
	if c.states == nil {
		c.states = map[*Pin]bool{}
		for _, state := range c.dynamics.States() {
			c.states[state] = true
		}
	}
	return c.states[pin]
}

func dynamicsOf(pin *Pin) Dynamics {
	if w := pin.net.writer; w != nil && pin.net.signal.base().continuous {
		return w.module.cluster.dynamics
	}
	return nil
}

// HasSlope reports whether [Sim.Slope] knows the variable: it is continuous through a solver that has [Dynamics], or not at all.
func (v *Variable) HasSlope() bool {
	unknown := func(pin *Pin) bool {
		return pin.net.writer != nil && pin.net.signal.base().continuous && dynamicsOf(pin) == nil
	}
	return !v.Continuous || v.isPort && !slices.ContainsFunc(v.pins, unknown)
}

// Slope returns the time derivative of element i of v, with the inputs held.
func (s *Sim) Slope(v *Variable, i int) (slope float64, err error) {
	if s.failure != nil {
		return 0, s.failure
	}
	defer s.catch(&err)
	if v.isPort {
		if d := dynamicsOf(v.pins[i]); d != nil {
			slope = d.Slope(v.pins[i].net.writer)
		}
	}
	return slope, nil
}

// A Tangent gives each element of a variable a number: a direction, or a derivative along one.
type Tangent map[*Variable][]float64

// Differentiate takes the derivative of a [Sim.Differentiable] model along a direction of inputs and states.
// It returns the derivatives of the values of all variables that are ports, and of the rates of the states.
func (s *Sim) Differentiate(direction Tangent) (values, rates Tangent, err error) {
	if s.failure != nil {
		return nil, nil, s.failure
	}
	defer s.catch(&err)
	seeds, value, rate := map[*net]float64{}, map[*net]float64{}, map[*net]float64{}
	for v, elements := range direction {
		for i, pin := range v.pins {
			seeds[pin.net] += elements[i]
			value[pin.net] = seeds[pin.net]
		}
	}
	for _, c := range s.root.slaves {
		c.dynamics.Differentiate(
			func(pin *Pin) float64 { return seeds[pin.net] },
			func(pin *Pin, ofValue, ofRate float64) { value[pin.net], rate[pin.net] = ofValue, ofRate })
	}
	values, rates = Tangent{}, Tangent{}
	for _, v := range s.variables {
		for _, pin := range v.pins {
			values[v], rates[v] = append(values[v], value[pin.net]), append(rates[v], rate[pin.net])
		}
	}
	return values, rates, nil
}
