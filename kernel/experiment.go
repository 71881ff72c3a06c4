package kernel

import "gonum.org/v1/gonum/unit"

// An Experiment is the run that a model suggests to its host, through a method Experiment() of the top module.
// Fields that are zero are left to the host.
type Experiment struct {
	Start, Stop unit.Time
	Step        unit.Time // between communication points
	Tolerance   float64
}
