// Package clocked is a sampled controller whose clocks the importer ticks.
package clocked

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

const samplePeriod = 0.01

// Controller is a PI controller with a clock of every kind.
type Controller struct {
	kernel.Context

	Kp           float64   `fmi:"kp,parameter"`                     // Proportional gain.
	Ki           float64   `fmi:"ki,parameter,unit=1/s"`            // Integral gain.
	Limit        float64   `fmi:"limit,parameter,min=0"`            // Largest magnitude of the command.
	Pause        unit.Time `fmi:"pause,parameter,min=1e-6"`         // How long the command is zero after an alarm.
	SwitchPeriod unit.Time `fmi:"switch_period,parameter,min=1e-6"` // Time between steps of the set point.
	ReportPeriod unit.Time `fmi:"report_period,tunable,min=1e-6"`   // Time between reports.

	Sample de.In[kernel.Ticks]  `fmi:"sample,interval=0.01"`                              // Constant clock: runs the control law.
	Switch de.In[kernel.Ticks]  `fmi:"switch,interval=switch_period,shift=switch_period"` // Fixed clock: inverts the set point.
	Report de.In[kernel.Ticks]  `fmi:"report,interval=report_period"`                     // Tunable clock: reports the worst error.
	Check  de.In[kernel.Ticks]  `fmi:"check,changing=next_check"`                         // Changing clock: a self-check, ever rarer.
	Resume de.In[kernel.Ticks]  `fmi:"resume,countdown=resume_at"`                        // Countdown clock: ends the pause.
	Reset  de.In[kernel.Ticks]  // Triggered clock: clears the integral.
	Alarm  de.Out[kernel.Ticks] // Triggered output clock: the command has passed its limit.

	Measured de.In[float64]  `fmi:"measured,clock=sample"` // The plant's output.
	Command  de.Out[float64] `fmi:"command,clock=sample"`  // The plant's input.
	Worst    de.Out[float64] `fmi:"worst,clock=report"`    // Largest error since the last report.
	Demand   de.Out[float64] `fmi:"demand,clock=alarm"`    // The command that raised the alarm.
	Checks   de.Out[int32]   // Self-checks so far.

	NextCheck unit.Time `fmi:"next_check,local"` // When the changing clock ticks next.
	ResumeAt  unit.Time `fmi:"resume_at,local"`  // When the countdown clock ticks, if that lies ahead.

	setPoint, integral, worst float64
	paused                    bool
	checkInterval             unit.Time
}

// New returns the model with its defaults.
func New() *Controller {
	return &Controller{Kp: 2, Ki: 10, Limit: 3, Pause: 0.105, SwitchPeriod: 1, ReportPeriod: 0.25, setPoint: 1, checkInterval: 0.05}
}

// Experiment covers two steps of the set point.
func (*Controller) Experiment() kernel.Experiment {
	return kernel.Experiment{Stop: 3, Step: samplePeriod}
}

// Setup ties a method to each clock.
func (c *Controller) Setup(s *de.Setup) {
	c.NextCheck, c.ResumeAt = c.Now()+c.checkInterval, c.Now()
	s.On(func() { c.setPoint = -c.setPoint }, &c.Switch)
	s.On(func() { c.integral = 0 }, &c.Reset)
	s.On(func() { c.paused = false }, &c.Resume)
	s.On(c.sample, &c.Sample)
	s.On(c.report, &c.Report)
	s.On(c.check, &c.Check)
}

func (c *Controller) sample() {
	deviation := c.setPoint - c.Measured.Read()
	c.worst = max(c.worst, math.Abs(deviation))
	if c.paused {
		return
	}
	c.integral += deviation * samplePeriod
	command := c.Kp*deviation + c.Ki*c.integral
	if math.Abs(command) > c.Limit {
		de.Tick(&c.Alarm)
		c.Demand.Write(command)
		c.paused, c.ResumeAt = true, c.Now()+c.Pause
		command, c.integral = 0, 0
	}
	c.Command.Write(command)
}

func (c *Controller) report() {
	c.Worst.Write(c.worst)
	c.worst = 0
}

func (c *Controller) check() {
	c.Checks.Write(c.Checks.Read() + 1)
	c.checkInterval *= 2
	c.NextCheck = c.Now() + c.checkInterval
}
