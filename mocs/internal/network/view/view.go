// Package view helps a MoC of ready-made elements to write their equations: it visits the elements,
// checks their settings and modulates their coefficients.
package view

import (
	"cmp"
	"math"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
)

// DefaultFloor is the magnitude below which the error of a variable of unknown scale counts as absolute.
const DefaultFloor = 1e-6

// Equations is a cluster's system as one element sees it.
type Equations struct {
	*network.System
	Path string // of the element
}

// Each visits the modules of a cluster, which must all be of the MoC's element type E.
func Each[E any](c *kernel.Cluster, s *network.System, visit func(E, Equations)) {
	for _, m := range c.Modules() {
		if element, ok := m.Value().(E); ok {
			m.Enter()
			visit(element, Equations{s, m.Path()})
		} else {
			s.Faultf(m.Path(), "%T has %s ports but is none of that MoC's elements; a composite takes kernel.In and kernel.Out",
				m.Value(), c.MoC().Name)
		}
	}
}

// Require records a fault of the element unless ok, which it returns.
func (e Equations) Require(ok bool, format string, args ...any) bool {
	if !ok {
		e.Faultf(e.Path, format, args...)
	}
	return ok
}

// Finite refuses a setting that is infinite or NaN.
func (e Equations) Finite(name string, values ...float64) {
	for _, v := range values {
		e.Require(math.Abs(v) <= math.MaxFloat64, "%s has the value %v; give a finite number", name, v)
	}
}

// Positive refuses a setting that is not a finite number above zero, and reports whether it is one.
func (e Equations) Positive(name string, v float64) bool {
	return e.Require(v > 0 && v <= math.MaxFloat64, "%s has the value %v; give a finite number above 0", name, v)
}

// Floor returns the nominal value that a tag gives the port's net, or else [DefaultFloor].
func Floor(port kernel.AnyPort) float64 { return cmp.Or(kernel.PinOf(port).Nominal(), DefaultFloor) }

// Show makes an output follow an unknown.
func (e Equations) Show(port network.Writer, x network.Unknown) {
	e.Output(port, network.Term{Of: x, Factor: 1})
}
