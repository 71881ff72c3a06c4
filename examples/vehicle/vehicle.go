// Package vehicle is the motion of a car along a level road.
package vehicle

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

const (
	gravity    = 9.81 // m/s²
	airDensity = 1.2  // kg/m³
	// creep is the speed below which rolling resistance fades, so that it never drives a standing car.
	creep = 0.01
	// rest is the speed at which a car without torque stands.
	rest = 1e-4
)

// Vehicle is a car whose motor drives the wheels through a fixed gear.
type Vehicle struct {
	Mass        unit.Mass     `fmi:"mass,parameter,min=1"`            // Mass, with that of the rotating parts.
	GearRatio   float64       `fmi:"gear_ratio,parameter,min=0"`      // Turns of the motor for one of the wheels.
	WheelRadius unit.Length   `fmi:"wheel_radius,parameter,min=0.01"` // Radius of the wheels.
	DragArea    unit.Area     `fmi:"drag_area,parameter,min=0"`       // Drag coefficient times frontal area.
	Rolling     float64       `fmi:"rolling,parameter,min=0"`         // Coefficient of rolling resistance.
	Speed0      unit.Velocity `fmi:"speed0,parameter"`                // Speed at the start.

	Torque   ode.In[unit.Torque]      // Torque of the motor.
	Speed    ode.State[unit.Velocity] `fmi:"speed,output"`    // Speed; negative is backwards.
	Distance ode.State[unit.Length]   `fmi:"distance,output"` // Distance from the start.
}

// New returns the model with its defaults.
func New() *Vehicle {
	return &Vehicle{Mass: 1500, GearRatio: 9, WheelRadius: 0.3, DragArea: 0.6, Rolling: 0.01}
}

// Experiment lasts a minute.
func (*Vehicle) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 60, Step: 0.1} }

// Calculate sets the car rolling.
func (v *Vehicle) Calculate() { v.Speed.Init(v.Speed0) }

// Setup stops the car, which would otherwise creep for ever.
func (v *Vehicle) Setup(s *ode.Setup) {
	s.OnFall(func() float64 { return math.Abs(float64(v.Speed.Read())) - rest }, func() {
		if v.Torque.Read() == 0 {
			v.Speed.Set(0)
		}
	})
}

// Derive is m v' = T n / r - ρ A v |v| / 2 - c m g sign(v).
func (v *Vehicle) Derive() {
	speed := float64(v.Speed.Read())
	drive := float64(v.Torque.Read()) * v.GearRatio / float64(v.WheelRadius)
	drag := airDensity / 2 * float64(v.DragArea) * speed * math.Abs(speed)
	v.Speed.SetRate((drive-drag)/float64(v.Mass) - v.Rolling*gravity*min(max(speed/creep, -1), 1))
	v.Distance.SetRate(speed)
}
