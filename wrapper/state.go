package wrapper

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math/bits"
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// A serialized state is the magic, the format version, the token, the state, and a CRC-32C of all these.
const (
	stateMagic   = "fmugen state\n"
	stateVersion = 1
)

// A State is all that an instance needs to go on. It holds no pointers and serves any instance of the model.
type State []byte

func (o origin) encode() []byte {
	var e encoder
	e.float(o.start)
	e.float(o.tolerance)
	e.values(o.values)
	return e
}

func (i *Instance) permitStates() error {
	if i.catalog.unsavable != nil {
		return fmt.Errorf("the model's state cannot be saved: %w", i.catalog.unsavable)
	}
	return i.permit(usingState)
}

// GetState saves the instance, reusing the memory of an earlier state if there is one.
func (i *Instance) GetState(earlier State) (State, error) {
	if err := i.permitStates(); err != nil {
		return nil, err
	}
	e := encoder(earlier[:0])
	e.number(int(i.mode))
	e.number(int(i.window.Changes))
	e.flags(i.failed, i.settings.EventMode, i.watches())
	e.float(i.start)
	e.float(i.stop)
	e.float(i.tolerance)
	own := i.catalog.exchangeSwitches(i.values, switchValues{})
	e.values(i.values)
	i.catalog.exchangeSwitches(i.values, own)
	for _, clock := range i.clocks {
		e.bits(clock.acknowledged)
		e.bits(clock.told)
	}
	if i.run == nil || i.failed {
		e.bytes(nil)
		return State(e), nil
	}
	e.bytes(i.run.origin)
	return i.run.sim.SaveUnsealed(e)
}

// SetState returns the instance to a state, elaborating the model anew if the state began with other values.
func (i *Instance) SetState(state State) error {
	if err := i.permitStates(); err != nil {
		return err
	}
	c, d := i.catalog, decoder{data: state}
	savedMode, changes := d.number(), d.number()
	failed, usedEvents, watched := d.flag(), d.flag(), d.flag()
	saved := experiment{d.float(), d.float(), d.float()}
	values := d.values()
	clocks := make([]clockState, len(c.clocks))
	for k := range clocks {
		clocks[k] = clockState{d.bits(), d.bits()}
	}
	encodedOrigin := d.bytes()
	l, err := i.layoutOf(values)
	const needRun = eventMode | stepMode | reconfigurationMode
	switch m := mode(savedMode); {
	case d.damaged || err != nil || bits.OnesCount(uint(savedMode)) != 1 || m&allowed[usingState] == 0 || m&needRun != 0 && len(encodedOrigin) == 0:
		return errDamaged
	case len(encodedOrigin) > 0 && (usedEvents != i.settings.EventMode || watched != i.watches()):
		return errors.New("the state comes from an instance with another choice of Event Mode or intermediate updates; instantiate both alike")
	}
	sameLayout := l == i.layout
	c.exchangeSwitches(values, c.exchangeSwitches(i.values, switchValues{}))
	// The numbers stay where they are if they can, since C has been given their address.
	values.Bits = append(i.values.Bits[:0], values.Bits...)
	i.experiment, i.clocks, i.layout, i.values = saved, clocks, l, values
	if err := i.restoreRun(encodedOrigin, d.data, sameLayout, mode(savedMode)); err != nil {
		return err
	}
	i.window.Changes, i.failed = uint32(changes), failed
	if i.enter(mode(savedMode)); i.run != nil {
		i.run.sim.SetTentative(i.mode == initializationMode)
	}
	return nil
}

// layoutOf is checkedLayout, and quick if the values have the instance's own sizes.
func (i *Instance) layoutOf(v values) (*layout, error) {
	c, l := i.catalog, i.layout
	resized := func(size *variable) bool {
		at := l.spans[size.index].offset
		return size.role == kernel.Structural && v.Bits[at] != i.values.Bits[at]
	}
	if i.failed || len(v.Bits) != l.bits || len(v.Texts) != l.texts || c.hasStructural && slices.ContainsFunc(c.variables, resized) {
		return c.checkedLayout(v)
	}
	return l, nil
}

// checkedLayout returns the layout of values that come from outside.
func (c *catalog) checkedLayout(v values) (*layout, error) {
	for _, variable := range c.variables {
		if s := c.layout.spans[variable.index]; len(variable.shape) == 0 && !variable.isText() && s.offset >= len(v.Bits) {
			return nil, errDamaged
		}
	}
	l, err := c.layoutFor(v.Bits)
	if err != nil || l.bits != len(v.Bits) || l.texts != len(v.Texts) {
		return nil, errDamaged
	}
	return l, nil
}

func (i *Instance) restoreRun(encodedOrigin, simulation []byte, sameLayout bool, m mode) error {
	if len(encodedOrigin) == 0 {
		return i.discardRun()
	}
	isBound := sameLayout && i.mode != reconfigurationMode && !i.failed
	if i.run == nil || !bytes.Equal(i.run.origin, encodedOrigin) {
		d := decoder{data: encodedOrigin}
		o := origin{d.float(), d.float(), d.values()}
		if _, err := i.catalog.checkedLayout(o.values); err != nil || d.damaged {
			return errDamaged
		}
		if err := i.discardRun(); err != nil {
			return err
		}
		if err := i.elaborate(o); err != nil {
			return err
		}
		isBound = false
	}
	if err := i.run.sim.RestoreUnsealed(simulation); err != nil || isBound || m == reconfigurationMode { // It binds on leaving that mode.
		return err
	}
	return i.bind()
}

func (i *Instance) stateHeader() []byte {
	e := encoder(stateMagic)
	e.number(stateVersion)
	e.bytes([]byte(i.model.Token))
	return e
}

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// SerializedSize returns the length of what [Instance.Serialize] returns.
func (i *Instance) SerializedSize(state State) int {
	return len(i.stateHeader()) + len(state) + crc32.Size
}

// Serialize returns the state in a form that can be stored, and that is checked when it comes back.
func (i *Instance) Serialize(state State) []byte {
	data := append(i.stateHeader(), state...)
	return binary.LittleEndian.AppendUint32(data, checksum(data))
}

// Deserialize checks and copies what [Instance.Serialize] returned, in this process or another.
func (i *Instance) Deserialize(data []byte) (State, error) {
	if err := i.permitStates(); err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(data, []byte(stateMagic)) {
		return nil, errors.New("the bytes are not a state of an FMU made by fmugen")
	}
	end := len(data) - crc32.Size
	if end < len(stateMagic) || checksum(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, errors.New("the state is cut short or damaged: its checksum is wrong")
	}
	d := decoder{data: data[len(stateMagic):end]}
	if version := d.number(); version != stateVersion {
		return nil, fmt.Errorf("the state has format %d, but this FMU reads format %d", version, stateVersion)
	}
	if token := string(d.bytes()); token != i.model.Token {
		return nil, fmt.Errorf("the state was saved by another FMU or build, with the token %q; load it in that one", token)
	}
	return slices.Clone(d.data), nil
}
