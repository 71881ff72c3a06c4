// Package controller is the controller of the test system servo.ssd.
package controller

import "github.com/fmugen/fmugen/mocs/ode"

// Controller is a continuous PI controller.
type Controller struct {
	Kp float64 `fmi:",tunable"`
	Ki float64 `fmi:",parameter"`

	Target   ode.In[float64] `fmi:",unit=mm"`
	Measured ode.In[float64] `fmi:",unit=mm"`
	Command  ode.Out[float64]
	Integral ode.State[float64]
}

// New returns the model with its defaults.
func New() *Controller { return &Controller{Kp: 1, Ki: 1} }

// Derive is the control law.
func (c *Controller) Derive() {
	deviation := c.Target.Read() - c.Measured.Read()
	c.Integral.SetRate(deviation)
	c.Command.Write(c.Kp*deviation + c.Ki*c.Integral.Read())
}
