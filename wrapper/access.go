package wrapper

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// Count returns how many values the value references have together, if the functions for type t serve them all.
func (i *Instance) Count(t fmi.Type, valueReferences []uint32) (n int, err error) {
	for _, valueReference := range valueReferences {
		r, err := i.catalog.resolve(valueReference, t)
		if err != nil {
			return 0, err
		}
		n += i.layout.span(r).count
	}
	return n, nil
}

// Get returns numbers in the form of [kernel.Variable.Bits]; a clock is 1 while it is active.
func (i *Instance) Get(t fmi.Type, valueReferences []uint32) (bits []uint64, err error) {
	err = i.eachToGet(t, valueReferences, func(r *reference, s span) error {
		if r.typ == fmi.Clock {
			bits = append(bits, boolBits(i.isActive(r.variable)))
			return nil
		}
		for _, element := range i.values.Bits[s.offset : s.offset+s.count] {
			exported, err := r.export(element)
			if err != nil {
				return err
			}
			bits = append(bits, exported)
		}
		return nil
	})
	return bits, err
}

// GetText returns strings or binaries.
func (i *Instance) GetText(t fmi.Type, valueReferences []uint32) (texts []string, err error) {
	err = i.eachToGet(t, valueReferences, func(_ *reference, s span) error {
		texts = append(texts, i.values.Texts[s.offset:s.offset+s.count]...)
		return nil
	})
	return texts, err
}

func boolBits(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

func (i *Instance) eachToGet(t fmi.Type, valueReferences []uint32, visit func(*reference, span) error) error {
	for _, valueReference := range valueReferences {
		r, err := i.catalog.resolve(valueReference, t)
		if err != nil {
			return err
		}
		if modes := r.gettableIn(); i.mode&modes == 0 {
			return i.wrongMode(r.name+" can be read", modes)
		}
		if err := i.refresh(r, i.layout.entries[valueReference-1].StaleAfter); err != nil {
			return err
		}
		if err := errors.Join(i.checkClocked(r), visit(r, i.layout.span(r))); err != nil {
			return err
		}
	}
	return nil
}

// refresh computes r if it is out of date. The standard forbids a Get after a Set in Step Mode, but importers do it.
func (i *Instance) refresh(r *reference, staleAfter uint8) error {
	switch {
	case i.mode&(instantiated|configurationMode|reconfigurationMode) != 0 || i.failed || staleAfter == 0:
		return nil
	case r.rateOf != nil:
		return i.tentatively(func() error { return i.computeRates(r.variable) })
	case i.mode == initializationMode || i.mode != terminated && i.window.Changes&uint32(staleAfter) != 0:
		return i.tentatively(func() error { return nil })
	}
	return nil
}

// Set takes as many numbers as [Instance.Count] gives, in the form that [Instance.Get] returns.
func (i *Instance) Set(t fmi.Type, valueReferences []uint32, bits []uint64) error {
	return i.eachToSet(t, valueReferences, func(r *reference, s span) (changed bool, err error) {
		for k := range s.count {
			element := bits[k]
			if r.typ == fmi.Clock {
				element += i.clocks[r.timing.ordinal].acknowledged
			} else if element, err = r.receive(element); err != nil {
				return false, err
			}
			changed = changed || i.values.Bits[s.offset+k] != element
			i.values.Bits[s.offset+k] = element
		}
		bits = bits[s.count:]
		return changed, nil
	})
}

// SetText is [Instance.Set] for strings or binaries.
func (i *Instance) SetText(t fmi.Type, valueReferences []uint32, texts []string) error {
	return i.eachToSet(t, valueReferences, func(r *reference, s span) (changed bool, err error) {
		if r.monitors != nil {
			if err := r.monitors.check(texts[0]); err != nil {
				return false, err
			}
		}
		place := i.values.Texts[s.offset : s.offset+s.count]
		changed = !slices.Equal(place, texts[:s.count])
		texts = texts[copy(place, texts):]
		return changed, nil
	})
}

func (i *Instance) eachToSet(t fmi.Type, valueReferences []uint32, store func(*reference, span) (changed bool, err error)) (err error) {
	resized := false
	for _, valueReference := range valueReferences {
		r, err := i.catalog.resolve(valueReference, t)
		if err == nil {
			err = i.checkSettable(r)
		}
		if err != nil {
			return err
		}
		changed, err := store(r, i.layout.span(r))
		if err = errors.Join(err, i.noteSet(r.variable, changed)); err != nil {
			return err
		}
		resized = resized || changed && r.role == kernel.Structural
	}
	if resized { // Not earlier: the caller has counted the values with the old sizes.
		return i.resize()
	}
	return nil
}

func (i *Instance) checkSettable(r *reference) error {
	switch modes := r.settableIn(); {
	case modes == 0 && r.source != nil && r.source.IsState():
		return fmt.Errorf("%s cannot be set; to choose a state's start, give the model a parameter and pass it to Init in Calculate", r.name)
	case modes == 0:
		return fmt.Errorf("%s cannot be set, as it is neither an input nor a parameter", r.name)
	case i.mode&modes == 0:
		return i.wrongMode(r.name+" can be set", modes)
	}
	return i.checkClocked(r)
}

func (i *Instance) noteSet(v *variable, changed bool) error {
	switch {
	case i.mode&(instantiated|configurationMode|initializationMode) != 0:
		if changed {
			return i.discardRun()
		}
	case changed && v.role == kernel.Input:
		i.window.Changes |= unapplied | inputsChanged
	case changed:
		i.window.Changes |= tuningUnapplied | retuned
	}
	return nil
}
