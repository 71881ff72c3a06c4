package wrapper

import (
	"errors"
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// EnterConfigurationMode enters Configuration Mode or, from Step Mode, Reconfiguration Mode.
func (i *Instance) EnterConfigurationMode() error {
	switch err := i.permit(enteringConfiguration); {
	case err != nil:
		return err
	case !i.catalog.hasStructural:
		return errors.New("the model has no structural parameter")
	case i.mode == instantiated:
		i.enter(configurationMode)
	case !i.catalog.hasReconfigure:
		return errors.New("the model has no tunable structural parameter")
	default:
		i.enter(reconfigurationMode)
	}
	return nil
}

// ExitConfigurationMode returns to where the instance came from.
func (i *Instance) ExitConfigurationMode() error {
	if err := i.permit(exitingConfiguration); err != nil {
		return err
	}
	if i.mode == configurationMode {
		i.enter(instantiated)
		return nil
	}
	// The model recalculates only later, so that the importer can first fill the resized arrays.
	sizes := i.catalog.mirror(i.run.live, i.layout, func(v *variable) bool { return v.role == kernel.Structural })
	sizes.Write(&i.values)
	if err := i.bind(); err != nil {
		return err
	}
	i.window.Changes |= tuningUnapplied | retuned
	i.enter(stepMode)
	return nil
}

// resize follows a change of a structural parameter. A resized array returns to its start values.
func (i *Instance) resize() error {
	c := i.catalog
	l, err := c.layoutFor(i.values.Bits)
	if err != nil {
		return err
	}
	resized := l.newValues()
	for _, v := range c.variables {
		if slices.Equal(l.shapes[v.index], i.layout.shapes[v.index]) {
			carry(v, resized, l, i.values, i.layout)
		} else {
			carry(v, resized, l, c.start, c.layout)
		}
	}
	i.layout, i.values = l, resized
	return nil
}
