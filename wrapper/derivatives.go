package wrapper

import (
	"errors"
	"fmt"
	"math"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// element is one number of a variable of the running simulation.
type element struct {
	variable *kernel.Variable
	index    int
	isRate   bool
}

// live returns the running simulation's counterpart of v, or of the state whose rate v is. It is nil if v is left out.
func (i *Instance) live(v *variable) *kernel.Variable {
	if v.rateOf != nil {
		v = v.rateOf
	}
	return i.run.live[v.index-1]
}

func (i *Instance) computeRates(rate *variable) error {
	s := i.layout.spans[rate.index]
	for k := range s.count {
		slope, err := i.run.sim.Slope(i.live(rate), k)
		if err != nil {
			return err
		}
		i.values.Bits[s.offset+k] = math.Float64bits(slope)
	}
	return nil
}

// elements lists the elements of the value references, which must all pass the test; wanted describes that.
func (i *Instance) elements(valueReferences []uint32, wanted string, test func(*variable) bool) (list []element, err error) {
	for _, valueReference := range valueReferences {
		r, err := i.catalog.resolve(valueReference, fmi.Float64)
		if err != nil {
			return nil, err
		}
		if r.index == timeIndex || !test(r.variable) {
			return nil, fmt.Errorf("%s is not %s", r.name, wanted)
		}
		for k := range i.layout.span(r).count {
			list = append(list, element{i.live(r.variable), k + max(r.element, 0), r.rateOf != nil})
		}
	}
	return list, nil
}

// OutputDerivatives returns time derivatives of outputs, with the inputs held. There is one order for each reference.
func (i *Instance) OutputDerivatives(valueReferences []uint32, orders []int32) (slopes []float64, err error) {
	if err := i.permit(gettingSlopes); err != nil {
		return nil, err
	}
	for _, order := range orders {
		if highest := i.catalog.capabilities.OutputDerivativeOrder; order < 1 || int(order) > highest {
			return nil, fmt.Errorf("the order is %d, but it must be at least 1 and maxOutputDerivativeOrder is %d", order, highest)
		}
	}
	err = i.tentatively(func() error {
		outputs, err := i.elements(valueReferences, "an output", func(v *variable) bool { return v.role == kernel.Output })
		slopes = make([]float64, len(outputs))
		for k := 0; err == nil && k < len(outputs); k++ {
			if outputs[k].variable != nil {
				slopes[k], err = i.run.sim.Slope(outputs[k].variable, outputs[k].index)
			}
		}
		return err
	})
	return slopes, err
}

// Derivative multiplies the Jacobian of the unknowns with respect to the knowns by the seed: from the right,
// with one number for each known, or if adjoint from the left, with one for each unknown.
func (i *Instance) Derivative(unknownReferences, knownReferences []uint32, seed []float64, adjoint bool) (result []float64, err error) {
	if err := i.permit(differentiating); err != nil {
		return nil, err
	}
	if !i.catalog.capabilities.DirectionalDerivatives {
		return nil, errors.New("the FMU provides no partial derivatives, as the model has discrete parts, a continuous output that is no port, or alternatives with different variables")
	}
	err = i.tentatively(func() error {
		unknowns, unknownError := i.elements(unknownReferences, "an output or a local port", func(v *variable) bool { return v.role > kernel.Input && v.source.HasSlope() })
		knowns, knownError := i.elements(knownReferences, "an input or a state", func(v *variable) bool {
			return v.role == kernel.Input || v.rateOf == nil && i.live(v).IsState()
		})
		if err := errors.Join(unknownError, knownError); err != nil {
			return err
		}
		if !adjoint {
			result, err = i.differentiate(unknowns, knowns, seed)
			return err
		}
		result = make([]float64, len(knowns))
		for k := range knowns {
			column, err := i.differentiate(unknowns, knowns[k:k+1], []float64{1})
			if err != nil {
				return err
			}
			for row, x := range column {
				result[k] += float64(seed[row] * x)
			}
		}
		return nil
	})
	return result, err
}

func (i *Instance) differentiate(unknowns, knowns []element, seed []float64) ([]float64, error) {
	direction := kernel.Tangent{}
	for k, known := range knowns {
		if math.IsNaN(seed[k]) || math.IsInf(seed[k], 0) {
			return nil, fmt.Errorf("the seed for %s is %v", known.variable.Name, seed[k])
		}
		if direction[known.variable] == nil {
			direction[known.variable] = make([]float64, known.variable.Len())
		}
		direction[known.variable][known.index] += seed[k]
	}
	values, rates, err := i.run.sim.Differentiate(direction)
	if err != nil {
		return nil, err
	}
	result := make([]float64, len(unknowns))
	for k, unknown := range unknowns {
		if unknown.isRate {
			result[k] = rates[unknown.variable][unknown.index]
		} else if elements := values[unknown.variable]; elements != nil { // A discrete plain field has none.
			result[k] = elements[unknown.index]
		}
	}
	return result, nil
}
