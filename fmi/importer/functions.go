package importer

import (
	"fmt"
	"unsafe"

	"github.com/fmugen/fmugen/fmi"
)

// A shape is the signature of an FMI function, in terms of arguments. The order is that of enum shape in native.h.
type shape uint8

const (
	shapeNone shape = iota
	shapeFree
	shapeA
	shapeState
	shapeStateB
	shapeStateBM
	shapeANB
	shapeANBM
	shapeANBC
	shapeANBCM
	shapeStatus2
	shapeSetup2
	shapeSetup3
	shapeStep2
	shapeStep3
	shapeUpdate3
)

// arguments are the pointers and counts that follow the instance. Functions that take times find them at a, and their flags at b.
// A state is passed as n.
type arguments struct {
	a    unsafe.Pointer
	n    int
	b, c unsafe.Pointer
	m    int
}

// A function is a place in the table of FMI functions.
type function uint8

const (
	instantiate function = iota
	freeInstance
	setupExperiment
	enterInitialization
	exitInitialization
	enterConfiguration
	exitConfiguration
	enterEventMode
	updateDiscreteStates
	enterStepMode
	doStep
	getBooleanStatus
	getRealStatus
	terminate
	reset
	getState
	setState
	freeState
	stateSize
	serializeState
	deserializeState
	getInterval
	setInterval
	getShift
	getValues     // plus the type
	setValues     = getValues + function(fmi.Enumeration)
	functionCount = setValues + function(fmi.Enumeration)
)

type signature struct {
	name  string
	shape shape
}

func signatures(version fmi.Version) (table [functionCount]signature) {
	for f, both := range map[function][2]signature{
		instantiate:          {{"Instantiate", shapeNone}, {"InstantiateCoSimulation", shapeNone}},
		freeInstance:         {{"FreeInstance", shapeFree}, {"FreeInstance", shapeFree}},
		setupExperiment:      {{"SetupExperiment", shapeSetup2}, {}},
		enterInitialization:  {{"EnterInitializationMode", shapeNone}, {"EnterInitializationMode", shapeSetup3}},
		exitInitialization:   {{"ExitInitializationMode", shapeNone}, {"ExitInitializationMode", shapeNone}},
		enterConfiguration:   {{}, {"EnterConfigurationMode", shapeNone}},
		exitConfiguration:    {{}, {"ExitConfigurationMode", shapeNone}},
		enterEventMode:       {{}, {"EnterEventMode", shapeNone}},
		updateDiscreteStates: {{}, {"UpdateDiscreteStates", shapeUpdate3}},
		enterStepMode:        {{}, {"EnterStepMode", shapeNone}},
		doStep:               {{"DoStep", shapeStep2}, {"DoStep", shapeStep3}},
		getBooleanStatus:     {{"GetBooleanStatus", shapeStatus2}, {}},
		getRealStatus:        {{"GetRealStatus", shapeStatus2}, {}},
		terminate:            {{"Terminate", shapeNone}, {"Terminate", shapeNone}},
		reset:                {{"Reset", shapeNone}, {"Reset", shapeNone}},
		getState:             {{"GetFMUstate", shapeA}, {"GetFMUState", shapeA}},
		setState:             {{"SetFMUstate", shapeState}, {"SetFMUState", shapeState}},
		freeState:            {{"FreeFMUstate", shapeA}, {"FreeFMUState", shapeA}},
		stateSize:            {{"SerializedFMUstateSize", shapeStateB}, {"SerializedFMUStateSize", shapeStateB}},
		serializeState:       {{"SerializeFMUstate", shapeStateBM}, {"SerializeFMUState", shapeStateBM}},
		deserializeState:     {{"DeSerializeFMUstate", shapeANB}, {"DeserializeFMUState", shapeANB}},
		getInterval:          {{}, {"GetIntervalDecimal", shapeANBC}},
		setInterval:          {{}, {"SetIntervalDecimal", shapeANB}},
		getShift:             {{}, {"GetShiftDecimal", shapeANB}},
	} {
		table[f] = both[version-2]
	}
	for t := fmi.Float32; t < fmi.Enumeration; t++ {
		if s := accessor(version, t); s.name != "" {
			table[getValues+function(t)], table[setValues+function(t)] = signature{"Get" + s.name, s.shape}, signature{"Set" + s.name, s.shape}
		}
	}
	for f := range table {
		if table[f].name != "" {
			table[f].name = fmt.Sprintf("fmi%d%s", version, table[f].name)
		}
	}
	return table
}

func accessor(version fmi.Version, t fmi.Type) signature {
	switch {
	case version == 2:
		return signature{map[fmi.Type]string{fmi.Float64: "Real", fmi.Int32: "Integer", fmi.Boolean: "Boolean", fmi.String: "String"}[t], shapeANB}
	case t == fmi.Clock:
		return signature{"Clock", shapeANB}
	case t == fmi.Binary:
		return signature{"Binary", shapeANBCM}
	}
	return signature{t.String(), shapeANBM}
}
