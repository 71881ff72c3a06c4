package de

import "github.com/fmugen/fmugen/kernel"

// Subsystem makes the struct that embeds it one DE module with a kernel of its own inside.
// Its discrete outputs change one delta cycle after their cause, when the inside has settled. Continuous outputs
// stay continuous. A continuous input can be sampled inside, but cannot drive a solver: that takes ode.Subsystem.
type Subsystem = kernel.Subsystem[*Setup]
