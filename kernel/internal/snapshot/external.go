package snapshot

import "encoding/binary"

// External is state outside Go's memory. It is asked for its bytes, and is not searched.
type External interface {
	Savable() error
	Save(dst []byte) ([]byte, error)
	Restore(state []byte) error
}

// ExternalRoot marks the Pointer of a [Root] as external, which a module that merely has such methods is not.
type ExternalRoot struct{ External }

// externals appends each one's bytes after their length.
func (e *encoder) externals() (err error) {
	for _, external := range e.plan.externals {
		head := len(e.data)
		if e.data, err = external.Save(binary.LittleEndian.AppendUint64(e.data, 0)); err != nil {
			return err
		}
		binary.LittleEndian.PutUint64(e.data[head:], uint64(len(e.data)-head-8))
	}
	return nil
}

func (d *decoder) externals() error {
	for _, external := range d.plan.externals {
		if err := external.Restore(d.take(uintptr(d.id()))); err != nil {
			return err
		}
	}
	return nil
}
