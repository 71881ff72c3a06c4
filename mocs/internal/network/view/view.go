// Package view helps a MoC of ready-made elements to write their equations: it visits the elements,
// checks their settings and modulates their coefficients.
package view

import (
	"cmp"
	"math"
	"slices"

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
			s.Faultf(m.Path(), "%T has %s ports but is none of that MoC's elements; in a composite use kernel.In and kernel.Out",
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

// Finite refuses a setting that is or holds an infinity or a NaN, and reports whether it has none.
func (e Equations) Finite(name string, values ...float64) bool {
	i := slices.IndexFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	return i < 0 || e.Require(false, "%s has the value %v; give a finite number", name, values[i])
}

// Positive refuses a setting that is not a finite number above zero, and reports whether it is one.
func (e Equations) Positive(name string, v float64) bool {
	return e.Require(v > 0 && v <= math.MaxFloat64, "%s has the value %v; give a finite number above 0", name, v)
}

// NotNegative refuses a setting that is below zero or not finite.
func (e Equations) NotNegative(name string, v float64) {
	e.Require(v >= 0 && v <= math.MaxFloat64, "%s has the value %v; give 0 or a finite number above it", name, v)
}

// Floor returns the nominal value that a tag gives the port's net, or else [DefaultFloor].
func Floor(port kernel.AnyPort) float64 { return cmp.Or(kernel.PinOf(port).Nominal(), DefaultFloor) }

// Show makes an output follow an unknown.
func (e Equations) Show(port network.Writer, x network.Unknown) {
	e.Output(port, network.Term{Of: x, Factor: 1})
}

// Read returns a new unknown that equals an input.
func (e Equations) Read(in network.Reader) network.Unknown {
	return e.Follow(kernel.PinOf(in).Path(), Floor(in), e.Input(in))
}

// isInner reports whether a continuous output of the same system writes the input.
func isInner(in network.Reader) bool {
	writer := kernel.PinOf(in).Writer()
	if writer == nil {
		return false
	}
	_, continuous := writer.Port().(network.Writer)
	return continuous
}
