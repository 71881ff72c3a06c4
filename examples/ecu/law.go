package ecu

import (
	"math"

	"gonum.org/v1/gonum/unit"
)

// Calibration holds the constants of the control law.
type Calibration struct {
	DriveTorque unit.Torque   `fmi:"drive_torque,tunable,min=0"`      // Torque with the pedal floored.
	RegenTorque unit.Torque   `fmi:"regen_torque,tunable,min=0"`      // Braking torque with the pedal released.
	MaxPower    unit.Power    `fmi:"max_power,tunable,min=1"`         // Limit of the motor's power, in both directions.
	Coast       float64       `fmi:"coast,tunable,min=0.01,max=0.99"` // Pedal position that gives no torque.
	FadeSpeed   unit.Velocity `fmi:"fade_speed,tunable,min=0.01"`     // Speed below which regeneration fades out.
	GearRatio   float64       `fmi:"gear_ratio,parameter,min=0.01"`   // Turns of the motor for one of the wheels.
	WheelRadius unit.Length   `fmi:"wheel_radius,parameter,min=0.01"` // Radius of the wheels.
}

// releaseShare of the fade speed is where regeneration has ended, so that a late sample cannot reverse the vehicle.
const releaseShare = 0.1

func (c *Calibration) torque(pedal float64, speed unit.Velocity) unit.Torque {
	pedal = min(max(pedal, 0), 1)
	limit := unit.Torque(float64(c.MaxPower) * float64(c.WheelRadius) / (c.GearRatio * math.Abs(float64(speed))))
	if pedal >= c.Coast {
		return min(c.DriveTorque*unit.Torque((pedal-c.Coast)/(1-c.Coast)), limit)
	}
	fade := min((float64(speed/c.FadeSpeed)-releaseShare)/(1-releaseShare), 1)
	if fade <= 0 {
		return 0
	}
	return -min(c.RegenTorque*unit.Torque(fade*(1-pedal/c.Coast)), limit)
}
