package kernel

import (
	"math"
	"reflect"
)

// Overwritten returns the parameters that the Calculate of a struct above them sets, so that they are not
// the host's to choose. It finds them by changing them and calculating again, so the Sim cannot run afterwards.
func (s *Sim) Overwritten() (overwritten []*Variable) {
	if s.failure == nil {
		s.failure = &Fault{Message: "the simulation has been used up by Overwritten"}
	}
	inner := map[*Module][]*Variable{}
	for _, v := range s.variables {
		if (v.Role == Parameter || v.Role == Structural) && v.module.parent != nil && v.Len() > 0 {
			inner[v.module] = append(inner[v.module], v)
		}
	}
	if len(inner) == 0 {
		return nil
	}
	// The first element stands for an array. It is found without the sizes, which are changed too.
	first := func(v *Variable) (element reflect.Value) {
		for element = v.field; element.Type() != v.Type && element.Len() > 0; {
			element = element.Index(0)
		}
		return element
	}
	original, changed := map[*Variable]any{}, map[*Variable]any{}
	for _, variables := range inner {
		for _, v := range variables {
			original[v] = first(v).Interface()
			nudge(first(v))
			changed[v] = first(v).Interface()
		}
	}
	for _, m := range s.modules { // Parents come first.
		for _, v := range inner[m] {
			if element := first(v); element.Type() != v.Type || element.Interface() != changed[v] {
				overwritten = append(overwritten, v)
			} else {
				element.Set(reflect.ValueOf(original[v]))
			}
		}
		if c, ok := m.Value().(calculator); ok {
			func() {
				defer func() { _ = recover() }() // It may object to a changed parameter further down.
				c.Calculate()
			}()
		}
	}
	return overwritten
}

// nudge changes a scalar as little as it can.
func nudge(x reflect.Value) {
	switch {
	case x.CanInt():
		x.SetInt(x.Int() ^ 1)
	case x.CanUint():
		x.SetUint(x.Uint() ^ 1)
	case x.CanFloat() && x.Float() == 0:
		x.SetFloat(math.SmallestNonzeroFloat32)
	case x.CanFloat():
		x.SetFloat(float64(math.Nextafter32(float32(x.Float()), 0)))
	case x.Kind() == reflect.Bool:
		x.SetBool(!x.Bool())
	default:
		x.SetString(x.String() + " ")
	}
}
