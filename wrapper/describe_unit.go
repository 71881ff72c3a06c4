package wrapper

import (
	"reflect"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi"
)

// dimensions are gonum's, in the order of [fmi.Exponents].
var dimensions = [len(fmi.Exponents{})]unit.Dimension{
	unit.MassDim, unit.LengthDim, unit.TimeDim, unit.CurrentDim, unit.TemperatureDim, unit.MoleDim, unit.LuminousIntensityDim, unit.AngleDim,
}

// unitOfType returns the SI unit of a gonum/unit type, or of any other that has its method Unit.
func unitOfType(t reflect.Type) (u fmi.Unit, found bool) {
	quantity, found := reflect.Zero(t).Interface().(unit.Uniter)
	if !found {
		return u, false
	}
	if t == reflect.TypeFor[unit.Torque]() { // Its dimensions alone would make it a joule.
		return fmi.ParseUnit("N.m"), true
	}
	var exponents fmi.Exponents
	for k, dimension := range dimensions {
		exponents[k] = quantity.Unit().Dimensions()[dimension]
	}
	return fmi.SIUnit(exponents), true
}

// define returns the definition of the unit, adding it if it is new.
func (d *describer) define(u fmi.Unit) *fmi.Unit {
	k := slices.IndexFunc(d.Units, func(known fmi.Unit) bool { return known.Name == u.Name })
	if k < 0 {
		k, d.Units = len(d.Units), append(d.Units, u)
	}
	return &d.Units[k]
}

func (d *describer) describeUnit(r *reference, v *fmi.Variable) error {
	u, typed := unitOfType(r.source.Type)
	name, display := r.source.Attribute("unit"), r.source.Attribute("display")
	if name != "" {
		tagged := fmi.ParseUnit(name)
		if typed && (tagged.Exponents != u.Exponents || tagged.Factor != 1 || tagged.Offset != 0) {
			return r.faultf("a %v is always in %s, not in %s; use display=%[3]s to have it shown so, or use a float64", r.source.Type, u.Name, name)
		}
		u = tagged
	}
	switch {
	case u.Name == "" && display != "":
		return r.faultf("display=%s needs a unit to convert from; add unit=", display)
	case u.Name == "":
		return nil
	case !r.isFloat():
		return r.faultf("FMI gives units only to floats; remove the unit, or name it in the field's comment")
	case r.rateOf != nil:
		v.Unit = d.define(perSecond(u)).Name
		return nil
	}
	defined := d.define(u)
	v.Unit = defined.Name
	if display == "" || display == u.Name {
		return nil
	}
	shown := fmi.ParseUnit(display)
	for _, known := range []fmi.Unit{u, shown} {
		if known.Factor == 0 {
			return r.faultf("display=%s needs the meaning of %s, which is not known; use SI units with prefixes, or remove display=", display, known.Name)
		}
	}
	if shown.Exponents != u.Exponents {
		return r.faultf("%s cannot be converted to display=%s; name a unit of the same dimension", u.Name, display)
	}
	conversion := fmi.DisplayUnit{Name: display, Factor: u.Factor / shown.Factor, Offset: (u.Offset - shown.Offset) / shown.Factor}
	if v.DisplayUnit = display; !slices.Contains(defined.Displays, conversion) {
		defined.Displays = append(defined.Displays, conversion)
	}
	return nil
}

func perSecond(u fmi.Unit) fmi.Unit {
	const second = 2
	if u.Factor != 1 || u.Offset != 0 {
		return fmi.ParseUnit(u.Name + "/s")
	}
	if u.Exponents == (fmi.Exponents{}) {
		return fmi.ParseUnit("1/s")
	}
	u.Exponents[second]--
	return fmi.SIUnit(u.Exponents)
}
