package cshim

// #include "abi.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/wrapper"
)

func (i *instance) timeClocks(c *call) error {
	references, err := referencesOf(c)
	times, timesError := arrayAt[float64](c.values, len(references), "the array of times")
	var qualifiers []wrapper.Qualifier
	if err = errors.Join(err, timesError); err == nil && c.operation == C.FMUGEN_GET_INTERVAL {
		qualifiers, err = arrayAt[wrapper.Qualifier](c.extra, len(references), "qualifiers")
	}
	for k := 0; err == nil && k < len(references); k++ {
		switch c.operation {
		case C.FMUGEN_GET_INTERVAL:
			times[k], qualifiers[k], err = i.Interval(references[k])
		case C.FMUGEN_GET_SHIFT:
			times[k], err = i.Shift(references[k])
		case C.FMUGEN_SET_INTERVAL:
			err = i.SetInterval(references[k], times[k])
		default:
			err = i.SetShift(references[k], times[k])
		}
	}
	return err
}

// floatsFor returns a view of an array that has one float for each element of the references.
func (i *instance) floatsFor(references []uint32, address unsafe.Pointer, length C.size_t, name string) ([]float64, error) {
	n, err := i.Count(fmi.Float64, references)
	if err != nil {
		return nil, err
	}
	return countedAt[float64](address, length, n, name)
}

func (i *instance) outputDerivatives(c *call) error {
	references, err := referencesOf(c)
	orders, ordersError := arrayAt[int32](c.extra, len(references), "orders")
	values, valuesError := i.floatsFor(references, c.values, c.n_values, "values")
	if err = errors.Join(err, ordersError, valuesError); err != nil {
		return err
	}
	slopes, err := i.OutputDerivatives(references, orders)
	copy(values, slopes)
	return err
}

func (i *instance) derivative(c *call) error {
	unknowns, err := referencesOf(c)
	knowns, knownsError := arrayAt[uint32](unsafe.Pointer(c.knowns), int(c.n_knowns), "knowns")
	adjoint := c.flags&C.FMUGEN_ON != 0
	seeded, sensitive := knowns, unknowns
	if adjoint {
		seeded, sensitive = unknowns, knowns
	}
	seed, seedError := i.floatsFor(seeded, c.extra, c.n_extra, "seed")
	sensitivity, sensitivityError := i.floatsFor(sensitive, c.values, c.n_values, "sensitivity")
	if err = errors.Join(err, knownsError, seedError, sensitivityError); err != nil {
		return err
	}
	result, err := i.Derivative(unknowns, knowns, seed, adjoint)
	copy(sensitivity, result)
	return err
}
