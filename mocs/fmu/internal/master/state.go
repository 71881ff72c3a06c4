package master

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
)

var errDamaged = errors.New("the saved state of the FMUs is damaged")

// Savable names the FMUs that cannot turn their state into bytes.
func (m *Master) Savable() error {
	var problems []string
	for _, p := range m.parts {
		if c := p.FMU.Description.Capabilities; !c.GetAndSetState {
			problems = append(problems, fmt.Sprintf("%s (%s) lacks canGetAndSetFMUState", p.Name, p.File))
		} else if !c.SerializeState {
			problems = append(problems, fmt.Sprintf("%s (%s) lacks canSerializeFMUState", p.Name, p.File))
		}
	}
	if problems == nil {
		return nil
	}
	return errors.New(strings.Join(problems, ", and "))
}

// Save appends the states of the FMUs, each after its length. Before the start there are none.
func (m *Master) Save(dst []byte) (data []byte, err error) {
	defer m.catch(&err)
	for i := 0; m.State.Started && i < len(m.parts); i++ {
		p, head := m.parts[i], len(dst)
		p.save()
		dst, err = p.instance.Serialize(binary.LittleEndian.AppendUint32(dst, 0), p.saved)
		p.must(err)
		binary.LittleEndian.PutUint32(dst[head:], uint32(len(dst)-head-4))
	}
	return dst, nil
}

// Restore returns the FMUs to what Save gave. The caller restores State afterwards.
// FMUs that have not run yet, or have failed, are started anew first: many cannot take a state before.
func (m *Master) Restore(data []byte) (err error) {
	defer m.catch(&err)
	if !m.live || m.State.Ended || len(data) == 0 {
		for _, p := range m.parts {
			_ = p.Release() // The run that it belonged to is given up.
		}
		m.live = false
		if m.State.copyFrom(&m.first); len(data) == 0 {
			return nil
		}
		if err := m.Begin(); err != nil {
			return err
		}
	}
	for _, p := range m.parts {
		if len(data) < 4 || uint64(binary.LittleEndian.Uint32(data)) > uint64(len(data)-4) {
			return errDamaged
		}
		end := 4 + int(binary.LittleEndian.Uint32(data))
		state, err := p.instance.Deserialize(data[4:end])
		p.must(err)
		err, data = p.instance.Restore(state), data[end:]
		state.Free()
		p.must(err)
		p.changes++
	}
	return nil
}
