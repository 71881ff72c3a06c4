package cshim

// #include "abi.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/fmugen/fmugen/wrapper"
)

// plainOperations take no arguments.
var plainOperations = map[C.uint32_t]func(*instance) error{
	C.FMUGEN_CLOSE:                (*instance).Free,
	C.FMUGEN_RESET:                (*instance).Reset,
	C.FMUGEN_ENTER_INITIALIZATION: (*instance).EnterInitializationMode,
	C.FMUGEN_EXIT_INITIALIZATION:  (*instance).ExitInitializationMode,
	C.FMUGEN_ENTER_CONFIGURATION:  (*instance).EnterConfigurationMode,
	C.FMUGEN_EXIT_CONFIGURATION:   (*instance).ExitConfigurationMode,
	C.FMUGEN_ENTER_EVENT_MODE:     (*instance).EnterEventMode,
	C.FMUGEN_ENTER_STEP_MODE:      (*instance).EnterStepMode,
	C.FMUGEN_EVALUATE:             (*instance).EvaluateDiscreteStates,
	C.FMUGEN_TERMINATE:            (*instance).Terminate,
}

func (i *instance) dispatch(c *call) error {
	switch c.operation {
	case C.FMUGEN_GET, C.FMUGEN_SET:
		return i.transfer(c)
	case C.FMUGEN_INSTANTIATE:
		return i.instantiate(c)
	case C.FMUGEN_FREE:
		i.free()
		return nil
	case C.FMUGEN_REFUSE:
		return errors.New(C.GoString((*C.char)(c.values)))
	case C.FMUGEN_SET_LOGGING:
		categories, err := stringsAt(c.values, int(c.n_values), "categories")
		if err != nil {
			return err
		}
		return i.SetDebugLogging(c.flags&C.FMUGEN_ON != 0, categories)
	case C.FMUGEN_SETUP_EXPERIMENT:
		return i.SetupExperiment(float64(c.x[0]), float64(c.x[1]), float64(c.x[2]))
	case C.FMUGEN_RESUME_STEP:
		progress, err := i.ResumeStep(c.flags&C.FMUGEN_ON != 0, float64(c.x[0]))
		c.flags, c.x[0] = C.uint32_t(progress), C.double(i.Time())
		return err
	case C.FMUGEN_UPDATE:
		u, err := i.UpdateDiscreteStates()
		c.flags = flag(u.Again, C.FMUGEN_AGAIN) | flag(u.Stopping, C.FMUGEN_STOPPING) | flag(u.HasNext, C.FMUGEN_HAS_NEXT)
		c.x[0] = C.double(u.NextEventAt)
		return err
	case C.FMUGEN_STATUS:
		c.flags, c.x[0] = flag(i.Stopped(), C.FMUGEN_STOPPING), C.double(i.Time())
		return nil
	case C.FMUGEN_GET_INTERVAL, C.FMUGEN_GET_SHIFT, C.FMUGEN_SET_INTERVAL, C.FMUGEN_SET_SHIFT:
		return i.timeClocks(c)
	case C.FMUGEN_OUTPUT_DERIVATIVES:
		return i.outputDerivatives(c)
	case C.FMUGEN_DERIVATIVE:
		return i.derivative(c)
	case C.FMUGEN_GET_STATE, C.FMUGEN_FREE_STATE, C.FMUGEN_DESERIALIZE:
		return i.makeOrFreeState(c)
	case C.FMUGEN_SET_STATE, C.FMUGEN_STATE_SIZE, C.FMUGEN_SERIALIZE:
		return i.useState(c)
	}
	return plainOperations[c.operation](i)
}

func flag(on bool, bit C.uint32_t) C.uint32_t {
	if on {
		return bit
	}
	return 0
}

func (i *instance) instantiate(c *call) error {
	c.window = (*C.struct_fmugen_window)(unsafe.Pointer(i.Window()))
	required, err := referencesOf(c)
	if err != nil {
		return err
	}
	resources := C.GoString((*C.char)(c.extra))
	if served.Version == 2 {
		resources = pathOfURI(resources)
	}
	return i.Instantiate(served, wrapper.Settings{
		Token: C.GoString((*C.char)(c.values)), Resources: resources, Required: required,
		Logging: c.flags&C.FMUGEN_ON != 0, EventMode: c.flags&C.FMUGEN_EVENT_MODE != 0,
		EarlyReturn: c.flags&C.FMUGEN_EARLY_RETURN != 0, Intermediate: c.flags&C.FMUGEN_INTERMEDIATE != 0,
	})
}
