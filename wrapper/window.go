package wrapper

import (
	"structs"
	"unsafe"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// A Window lets C get and set numbers, and take steps in which nothing is due, without calling Go. Whatever it does not permit, errors included,
// goes through [Instance.Get] and [Instance.Set]. It mirrors struct fmugen_window in cshim/abi.h.
type Window struct {
	_       structs.HostLayout
	Entries *Entry  // indexed by value reference minus one
	Slots   *uint64 // the values
	Count   uint32  // of the entries; zero closes the window
	Changes uint32
	InLull  bool // C may take steps, as Lull describes
	Lull    kernel.Lull
}

// An Entry says where the values of one value reference are. It mirrors struct fmugen_entry.
type Entry struct {
	_             structs.HostLayout
	Offset, Count uint32
	Get, Set      fmi.Type // the type of function that may use the window, or zero
	StaleAfter    uint8    // the Changes that make the values out of date
	Unheard       bool     // a new value does not end a lull
}

// The bits of Window.Changes. C sets the first two.
const (
	unapplied       = 1 << iota // the simulation has not been given the inputs
	inputsChanged               // outputs with direct feedthrough are out of date
	retuned                     // all computed values are out of date
	tuningUnapplied             // the simulation has not been given the tunable parameters
)

func (c *catalog) entry(r *reference, l *layout) Entry {
	s := l.span(r)
	e := Entry{Offset: uint32(s.offset), Count: uint32(s.count)}
	if r.source != nil && !r.hasStart() {
		e.StaleAfter = retuned
		if len(c.direct[r.source]) > 0 {
			e.StaleAfter |= inputsChanged
		}
	}
	if r.isText() || r.typ == fmi.Clock || r.clock != nil || r.rateOf != nil || r.shown != r.typ {
		return e
	}
	e.Get = r.accessor()
	if r.role == kernel.Input && r.typ != fmi.Enumeration && !r.isAlias {
		e.Set, e.Unheard = e.Get, r.isUnheard()
	}
	return e
}

// Window returns the instance's window. Its address stays the same; what it points to may change in any call.
func (i *Instance) Window() *Window { return &i.window }

// enter changes the mode, and opens the window in the modes that an importer spends its time in.
func (i *Instance) enter(m mode) {
	i.mode, i.window.Count = m, 0
	if m&(stepMode|eventMode) != 0 {
		i.window.Entries, i.window.Slots = unsafe.SliceData(i.layout.entries), unsafe.SliceData(i.values.Bits)
		i.window.Count = uint32(len(i.layout.entries))
	}
}
