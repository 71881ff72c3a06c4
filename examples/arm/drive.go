package arm

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/lsf"
)

// drive is a motor whose speed a PID controller holds at the order, and a sensor of its position.
type drive struct {
	Order           kernel.In[float64]
	Speed, Position kernel.Out[float64]
	Away            kernel.Out[bool] // true from the target until the arm is back at its start

	miss       lsf.Sum[float64]
	pid, motor lsf.TransferFunction[float64]
	shaft      lsf.Integrator[float64]
	sensor     lsf.Threshold[float64]
}

func (d *drive) Calculate() {
	d.miss.In, d.miss.Weights = make([]lsf.In[float64], 2), []float64{1, -1}
	d.pid.Num, d.pid.Den = []float64{0.1, 2, 4}, []float64{0.02, 1, 0}
	d.motor.Num, d.motor.Den = []float64{1}, []float64{0.025, 0.55, 1} // Its time constants are 0.5 s and 0.05 s.
}

func (d *drive) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &d.Order, &d.miss.In[0])
	kernel.Connect(w, &d.miss.Out, &d.pid.In)
	kernel.Connect(w, &d.pid.Out, &d.motor.In)
	kernel.Connect(w, &d.motor.Out, &d.miss.In[1], &d.shaft.In, &d.Speed)
	kernel.Connect(w, &d.shaft.Out, &d.sensor.In, &d.Position)
	kernel.Connect(w, &d.sensor.Out, &d.Away)
}
