package en

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// A Law is the equation of a nonlinear primitive. Snapshots hold it, so it is a struct or a pointer to one,
// often the element itself, and not a func.
type Law interface {
	// Value gives the law's result from the time and the controls. The solver calls it at trial points,
	// so it must keep nothing and leave the controls as they are. Its slopes are found by differences.
	Value(t float64, controls []float64) float64
}

// CurrentLaw adds i = law(t, controls).
func (c *Circuit) CurrentLaw(name string, p, n Net, law Law, controls ...Quantity) {
	c.addLaw(name, &lawDevice{law: law}, c.pair(p, n), controls)
	c.link(name, p, n, controlsCurrent)
}

// VoltageLaw adds v = law(t, controls).
func (c *Circuit) VoltageLaw(name string, p, n Net, law Law, controls ...Quantity) {
	row := c.addVoltageBranch(name, p, n, controlsVoltage)
	c.addLaw(name, &lawDevice{law: law}, network.Pair{Minus: row.Plus}, controls)
}

// ChargeLaw adds i = d/dt law(t, controls), a nonlinear capacitor.
func (c *Circuit) ChargeLaw(name string, p, n Net, law Law, controls ...Quantity) {
	c.addLaw(name, &lawDevice{law: law, stores: true}, c.capacitorRows(name, p, n), controls)
}

// FluxLaw adds v = d/dt law(t, controls), a nonlinear inductor. Its own current is c.Current(name).
func (c *Circuit) FluxLaw(name string, p, n Net, law Law, controls ...Quantity) {
	row := c.addVoltageBranch(name, p, n, variesFlux)
	c.addLaw(name, &lawDevice{law: law, stores: true}, network.Pair{Minus: row.Plus}, controls)
}

func (c *Circuit) addLaw(name string, d *lawDevice, rows network.Pair, controls []Quantity) {
	pairs := make([]network.Pair, len(controls))
	for i, q := range controls {
		pairs[i] = q.pair
	}
	c.system.AddDevice(c.qualify(name), d, pairs, []network.Pair{rows})
}

type lawDevice struct {
	law    Law
	stores bool
}

func (d *lawDevice) Resistive() bool { return !d.stores }

func (*lawDevice) MayJump() {}

func (d *lawDevice) Evaluate(t float64, controls []float64, r *network.Response) {
	result, slopes := r.Flow, r.FlowSlope
	if d.stores {
		result, slopes = r.Content, r.ContentSlope
	}
	result[0] = d.law.Value(t, controls)
	for i, at := range controls {
		step := 0x1p-26 * max(math.Abs(at), 1e-4) // The root of the rounding error balances it against curvature.
		slopes[i] = d.slope(t, controls, i, step, result[0])
		// A difference across a jump is no slope: the iteration would take any value between the two sides for a solution.
		if steep := math.Abs(slopes[i]); steep*step > 1e-6*math.Abs(result[0]) && math.Abs(d.slope(t, controls, i, 16*step, result[0])) < steep/8 {
			slopes[i] = d.slope(t, controls, i, -step, result[0])
		}
	}
}

// slope returns the difference quotient over a step of control i.
func (d *lawDevice) slope(t float64, controls []float64, i int, step, value float64) float64 {
	at := controls[i]
	controls[i] += step
	slope := (d.law.Value(t, controls) - value) / (controls[i] - at)
	controls[i] = at
	return slope
}
