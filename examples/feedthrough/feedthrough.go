// Package feedthrough has an input and an output of every type.
package feedthrough

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// Option is an enumeration.
type Option int

// Items names the values.
func (Option) Items() map[int64]string { return map[int64]string{1: "first", 2: "second", 3: "third"} }

// Feedthrough copies each input to its output with no time passing.
type Feedthrough struct {
	InFloat32     kernel.In[float32]
	InFloat64     kernel.In[float64]
	InInt8        kernel.In[int8]
	InUint8       kernel.In[uint8]
	InInt16       kernel.In[int16]
	InUint16      kernel.In[uint16]
	InInt32       kernel.In[int32]
	InUint32      kernel.In[uint32]
	InInt64       kernel.In[int64]
	InUint64      kernel.In[uint64]
	InBoolean     kernel.In[bool]
	InString      kernel.In[string]
	InBinary      kernel.In[kernel.Binary]
	InEnumeration kernel.In[Option]

	OutFloat32     kernel.Out[float32]
	OutFloat64     kernel.Out[float64]
	OutInt8        kernel.Out[int8]
	OutUint8       kernel.Out[uint8]
	OutInt16       kernel.Out[int16]
	OutUint16      kernel.Out[uint16]
	OutInt32       kernel.Out[int32]
	OutUint32      kernel.Out[uint32]
	OutInt64       kernel.Out[int64]
	OutUint64      kernel.Out[uint64]
	OutBoolean     kernel.Out[bool]
	OutString      kernel.Out[string]
	OutBinary      kernel.Out[kernel.Binary]
	OutEnumeration kernel.Out[Option]

	copiers []any
}

// New returns the model with its defaults.
func New() *Feedthrough {
	f := &Feedthrough{}
	f.InString.Init("text")
	f.InBinary.Init("\x00\xff")
	f.InEnumeration.Init(1)
	return f
}

// Experiment is long enough for an input file to show something.
func (*Feedthrough) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 2, Step: 0.01} }

// Connect gives each pair a module of its own, so that each output depends on one input only.
func (f *Feedthrough) Connect(w *kernel.Wiring) {
	f.copiers = []any{
		newCopier(w, &f.InFloat32, &f.OutFloat32),
		newCopier(w, &f.InFloat64, &f.OutFloat64),
		newCopier(w, &f.InInt8, &f.OutInt8),
		newCopier(w, &f.InUint8, &f.OutUint8),
		newCopier(w, &f.InInt16, &f.OutInt16),
		newCopier(w, &f.InUint16, &f.OutUint16),
		newCopier(w, &f.InInt32, &f.OutInt32),
		newCopier(w, &f.InUint32, &f.OutUint32),
		newCopier(w, &f.InInt64, &f.OutInt64),
		newCopier(w, &f.InUint64, &f.OutUint64),
		newCopier(w, &f.InBoolean, &f.OutBoolean),
		newCopier(w, &f.InString, &f.OutString),
		newCopier(w, &f.InBinary, &f.OutBinary),
		newCopier(w, &f.InEnumeration, &f.OutEnumeration),
	}
}

type copier[T comparable] struct {
	In  de.In[T]
	Out de.Out[T]
}

func newCopier[T comparable](w *kernel.Wiring, in *kernel.In[T], out *kernel.Out[T]) *copier[T] {
	c := &copier[T]{}
	kernel.Connect(w, in, &c.In)
	kernel.Connect(w, &c.Out, out)
	return c
}

func (c *copier[T]) Setup(s *de.Setup) { s.On(func() { c.Out.Write(c.In.Read()) }, &c.In) }
