package kernel

import (
	"fmt"
	"io/fs"

	"gonum.org/v1/gonum/unit"
)

// Context gives a module the time, the log and the model's files.
// Add it to the struct as a field, usually embedded. It works from Calculate on.
type Context struct {
	module *Module `fmi:"-"`
}

func (c *Context) bound() *Module {
	if c.module == nil {
		panic("kernel: a Context works only in a running model, not in New")
	}
	return c.module
}

// Now returns the time as the module's MoC sees it: of the event, the sample or the trial point.
func (c *Context) Now() unit.Time {
	m := c.bound().host
	if m.clock != nil {
		return m.clock()
	}
	return m.home.Now()
}

// Logf sends a message to the host's log.
func (c *Context) Logf(format string, args ...any) {
	if m := c.bound(); m.sim.options.Log != nil {
		m.home.log(m.sim, logLine{m.Path(), fmt.Sprintf(format, args...)})
	}
}

// Failf ends the simulation, or refuses the parameters, with an error. It does not return.
func (c *Context) Failf(format string, args ...any) { fail(c.bound().Path(), format, args...) }

// Resources returns the files of the folder "resources" beside the model's source, which travel with the FMU.
func (c *Context) Resources() fs.FS { return c.bound().sim.options.Resources }
