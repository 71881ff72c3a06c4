package importer

import (
	"errors"
	"fmt"
	"maps"
	"unsafe"
)

// maxStateSize tells a state's size from a number that an FMU forgot to write.
const maxStateSize = 1<<31 - 1

// A State is a moment of an instance, kept by the FMU until it or the instance is freed.
type State struct {
	instance *Instance
	handle   *uintptr // not a pointer type, since FMUs may hand out small numbers
	sizes    map[uint32]uint64
}

var errNoStates = errors.New("the FMU cannot save its state")

// Save takes the present state. If old is not nil it is overwritten and returned, which spares the FMU an allocation.
func (in *Instance) Save(old *State) (*State, error) {
	if !in.fmu.Description.Capabilities.GetAndSetState {
		return nil, errNoStates
	}
	s := old
	if s == nil {
		s = &State{instance: in, handle: new(uintptr)}
	} else if err := in.owns(s); err != nil {
		return nil, err
	}
	if err := in.call(getState, arguments{a: unsafe.Pointer(s.handle)}); err != nil {
		return nil, err
	}
	s.sizes, in.states[s] = maps.Clone(in.sizes), true
	return s, nil
}

func (in *Instance) owns(s *State) error {
	if !in.states[s] {
		return errors.New("the state was freed, or belongs to another instance")
	}
	return nil
}

// Restore returns to a state of this instance, which can be restored again.
func (in *Instance) Restore(s *State) error {
	if err := in.owns(s); err != nil {
		return err
	}
	in.sizes = maps.Clone(s.sizes)
	return in.call(setState, arguments{n: int(*s.handle)})
}

// Free releases the state. It may be called again.
func (s *State) Free() {
	if s != nil && s.instance.states[s] {
		delete(s.instance.states, s)
		_ = s.instance.call(freeState, arguments{a: unsafe.Pointer(s.handle)}) // A caller could do nothing about it.
	}
}

// Serialize appends the state's bytes to dst.
func (in *Instance) Serialize(dst []byte, s *State) ([]byte, error) {
	if !in.fmu.Description.Capabilities.SerializeState {
		return dst, errors.New("the FMU cannot serialize its state")
	} else if err := in.owns(s); err != nil {
		return dst, err
	}
	in.serialized, in.scratch.size = true, 0
	if err := in.call(stateSize, arguments{n: int(*s.handle), b: unsafe.Pointer(&in.scratch.size)}); err != nil {
		return dst, err
	} else if in.scratch.size > maxStateSize {
		return dst, fmt.Errorf("the FMU gives %d bytes as the size of its state; the limit is 2 GiB", in.scratch.size)
	}
	size := int(in.scratch.size)
	data := make([]byte, size+1) // An FMU may rely on malloc's alignment, which the end of dst lacks.
	if err := in.call(serializeState, arguments{n: int(*s.handle), b: unsafe.Pointer(&data[0]), m: size}); err != nil {
		return dst, err
	}
	return append(dst, data[:size]...), nil
}

// Deserialize makes a state of this instance from the bytes that any instance of the FMU gave. [Instance.Restore] then applies it.
func (in *Instance) Deserialize(data []byte) (*State, error) {
	if !in.fmu.Description.Capabilities.SerializeState {
		return nil, errors.New("the FMU cannot deserialize a state")
	}
	s := &State{instance: in, handle: new(uintptr), sizes: maps.Clone(in.sizes)}
	aligned := make([]byte, len(data)+1)
	copy(aligned, data)
	if err := in.call(deserializeState, arguments{a: unsafe.Pointer(&aligned[0]), n: len(data), b: unsafe.Pointer(s.handle)}); err != nil {
		return nil, err
	}
	in.states[s] = true
	return s, nil
}
