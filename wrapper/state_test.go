package wrapper_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"testing"

	"github.com/fmugen/fmugen/examples/feedthrough"
	"github.com/fmugen/fmugen/examples/statespace"
	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/wrapper"
)

// FuzzState gives its bytes a right checksum, so that they reach the decoder behind it.
// The kernel's part of a state has a fuzz target of its own.
func FuzzState(f *testing.F) {
	models := []*wrapper.Model{modelOf(feedthrough.New), modelOf(statespace.New)}
	for k, m := range models {
		running := started(f, m, wrapper.Settings{})
		step(f, running, 0.5)
		for _, i := range []*wrapper.Instance{instantiated(f, m, wrapper.Settings{}), running} {
			state, err := i.GetState(nil)
			must(f, err)
			data := i.Serialize(state)
			f.Add(k == 1, data[:len(data)-crc32.Size])
		}
	}
	f.Fuzz(func(t *testing.T, second bool, data []byte) {
		m := models[0]
		if second {
			m = models[1]
		}
		i := instantiated(t, m, wrapper.Settings{})
		data = binary.LittleEndian.AppendUint32(bytes.Clone(data), crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)))
		state, err := i.Deserialize(data)
		if err == nil {
			err = i.SetState(state)
		}
		if err == nil { // Any call may fail now, but none may panic.
			for reference := range uint32(32) {
				_, _ = i.Get(fmi.Float64, []uint32{reference})
			}
			_ = i.ExitConfigurationMode()
			_ = i.EnterInitializationMode()
			_ = i.ExitInitializationMode()
			_, _ = i.DoStep(i.Time(), 1e-3)
		} else {
			i.Fail("SetState", err)
		}
		must(t, i.Reset(), i.EnterInitializationMode(), i.ExitInitializationMode())
		if step(t, i, 0.25); i.Time() != 0.25 {
			t.Errorf("after a reset the time is %v", i.Time())
		}
	})
}

func TestAStateNeedsTheSameChoiceOfEventMode(t *testing.T) {
	m := modelOf(feedthrough.New)
	state, err := started(t, m, wrapper.Settings{EventMode: true}).GetState(nil)
	must(t, err, instantiated(t, m, wrapper.Settings{EventMode: true, EarlyReturn: true}).SetState(state))
	if err := instantiated(t, m, wrapper.Settings{}).SetState(state); err == nil {
		t.Error("an instance without Event Mode took the state")
	}
}
