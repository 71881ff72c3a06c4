package wrapper

import (
	"fmt"
	"math/bits"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// mode is a set of states of the FMI state machine.
type mode uint8

const (
	instantiated mode = 1 << iota
	configurationMode
	initializationMode
	eventMode
	stepMode
	intermediateMode
	reconfigurationMode
	terminated

	anyMode = ^mode(0)
)

var modeNames = [...]string{
	"Instantiated", "Configuration Mode", "Initialization Mode", "Event Mode", "Step Mode",
	"Intermediate Update Mode", "Reconfiguration Mode", "Terminated",
}

func (m mode) String() string {
	var names []string
	for ; m != 0; m &= m - 1 {
		names = append(names, modeNames[bits.TrailingZeros8(uint8(m))])
	}
	return strings.Join(names, " or ")
}

// operation is a group of FMI functions that are allowed in the same modes.
type operation uint8

const (
	resetting operation = iota
	usingState
	enteringConfiguration
	exitingConfiguration
	settingUp
	enteringInitialization
	exitingInitialization
	enteringEventMode
	handlingEvents
	stepping
	resuming
	terminating
	timingClocks
	differentiating
	gettingSlopes
)

// allowed is the state machine; the modes for getting and setting depend on the variable, and follow.
var allowed = [...]mode{
	resetting:              anyMode &^ intermediateMode,
	usingState:             anyMode &^ intermediateMode,
	enteringConfiguration:  instantiated | stepMode,
	exitingConfiguration:   configurationMode | reconfigurationMode,
	settingUp:              instantiated,
	enteringInitialization: instantiated,
	exitingInitialization:  initializationMode,
	enteringEventMode:      stepMode,
	handlingEvents:         eventMode,
	stepping:               stepMode,
	resuming:               intermediateMode,
	terminating:            eventMode | stepMode,
	timingClocks:           initializationMode | eventMode,
	differentiating:        initializationMode | eventMode | stepMode | terminated,
	gettingSlopes:          stepMode | intermediateMode | terminated,
}

func (v *variable) gettableIn() mode {
	switch {
	case v.typ == fmi.Clock:
		return eventMode
	case v.clock != nil:
		return instantiated | initializationMode | eventMode | terminated
	case v.index == timeIndex || v.updatesIntermediately():
		return anyMode
	}
	return anyMode &^ intermediateMode
}

func (r *reference) settableIn() mode {
	const beforeStart, running = instantiated | initializationMode, eventMode | stepMode
	switch {
	case !r.hasStart() || r.isAlias:
		return 0
	case r.typ == fmi.Clock:
		return eventMode
	case r.clock != nil:
		return beforeStart | eventMode
	case r.role == kernel.Structural && r.element != wholeVariable: // In FMI 2.0 it is a fixed parameter.
		return beforeStart
	case r.role == kernel.Structural && r.tunable:
		return instantiated | configurationMode | reconfigurationMode
	case r.role == kernel.Structural: // FMPy sets these in Instantiated.
		return instantiated | configurationMode
	case r.role == kernel.Input && r.continuous:
		return beforeStart | running | intermediateMode
	case r.role == kernel.Input || r.tunable:
		return beforeStart | running
	}
	return beforeStart
}

func (i *Instance) permit(op operation) error {
	if i.mode&allowed[op] == 0 {
		return i.wrongMode("the call is allowed", allowed[op])
	}
	return nil
}

func (i *Instance) wrongMode(what string, modes mode) error {
	if i.failed {
		return fmt.Errorf("%s only in %v, but an earlier error has ended this instance; reset it or restore a state", what, modes)
	}
	return fmt.Errorf("%s only in %v, but the instance is in %v", what, modes, i.mode)
}
