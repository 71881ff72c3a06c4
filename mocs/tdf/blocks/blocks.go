// Package blocks holds everyday TDF modules: sources, arithmetic, filters, converters and a controller.
//
// A block's settings are its exported fields. None is a variable of the FMU: a composite declares the
// parameters that it wants to show, and copies them into its blocks in Calculate. Values may be tuned
// during a run; steps, factors, delays and the lengths of filters may not.
// Another module may change the step of any block but a filter with taps or coefficients.
//
// Blocks compute in float64. Each product is rounded before it is added, as in float64(a*b) + c,
// so that a processor with fused multiply-add gives the same bits as one without.
package blocks

import (
	"math"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/internal/hint"
)

// Float is any floating-point type, such as float64 or unit.Voltage.
type Float interface{ ~float32 | ~float64 }

// anyStep is embedded in a block that works sample by sample, whatever the time between them.
type anyStep struct{}

// Setup accepts changes of the step.
func (*anyStep) Setup(s *tdf.Setup) { s.AcceptChanges() }

// rateOne refuses a port of a block that has been given another rate from outside.
func rateOne(c *checker, ports ...interface{ Rate() int }) {
	for _, port := range ports {
		if rate := port.Rate(); rate > 1 {
			c.Failf("one of its ports has the rate %d, but it takes one sample at a time; change the rate with a Decimator or an Interpolator", rate)
		}
	}
}

// solverHint is embedded in a block that the solver knows a faster way to run.
type solverHint = hint.Hint

// checker refuses a block's settings under the block's path.
type checker = kernel.Context

// finite refuses a setting that is infinite or NaN.
func finite[T Float](c *checker, name string, values ...T) {
	for _, v := range values {
		if x := float64(v); math.IsNaN(x) || math.IsInf(x, 0) {
			c.Failf("%s has the value %v; give a finite number", name, x)
		}
	}
}

// number refuses a NaN at a block whose output could not show it.
func number(c *checker, x float64) float64 {
	if math.IsNaN(x) {
		c.Failf("its input at t = %g s is not a number (NaN)", float64(c.Now()))
	}
	return x
}
