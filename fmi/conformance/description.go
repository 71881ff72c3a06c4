package conformance

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
)

var identifier = regexp.MustCompile(`^[A-Za-z_]\w*$`)

// checkDescription fails what the standard forbids and could mislead an importer, and warns of what only offends its form.
func checkDescription(fmu *importer.FMU) Result {
	d, r := fmu.Description, Result{Verdict: Pass}
	for _, warning := range d.Warnings {
		r.warnf("%s", warning)
	}
	if !identifier.MatchString(d.Identifier) {
		r.failf("modelIdentifier %q is not a name in C", d.Identifier)
	}
	if d.Token == "" {
		r.failf("there is no instantiationToken, which FMI 2.0 calls guid")
	}
	if d.Capabilities.SerializeState && !d.Capabilities.GetAndSetState {
		r.failf("the FMU declares that it can serialize a state, but not that it can take one")
	}
	if d.Capabilities.ReturnEarlyOnRequest && !d.Capabilities.IntermediateUpdate {
		r.failf("canReturnEarlyAfterIntermediateUpdate needs providesIntermediateUpdate")
	}
	independents := 0
	for i := range d.Variables {
		v := &d.Variables[i]
		checkIdentity(fmu, v, &r)
		checkStart(d, v, &r)
		checkUses(fmu, v, &r)
		if v.Causality == "independent" {
			independents++
		}
	}
	if independents > 1 || independents == 0 && d.Version == 3 {
		r.failf("%d variables are independent; one must be", independents)
	}
	checkStructure(fmu, &r)
	return r
}

func checkIdentity(fmu *importer.FMU, v *fmi.Variable, r *Result) {
	for _, name := range append([]string{v.Name}, v.Aliases...) {
		if fmu.Index.Name(name) != v {
			r.failf("two variables have the name %q", name)
		}
	}
	if first := fmu.Index.Key(v.Reference); fmu.Description.Version == 3 && first != v {
		r.failf("%q and %q have the same value reference, %d", first.Name, v.Name, v.Reference)
	}
}

// initials returns the values of the attribute initial that the standard allows, the default first, or nil if it forbids the variable.
func initials(v *fmi.Variable) []string {
	fixed, changing := v.Variability == "fixed" || v.Variability == "tunable", v.Variability == "discrete" || v.Variability == "continuous"
	computed := v.Causality == "output" || v.Causality == "local"
	switch {
	case v.Causality == "independent" && v.Variability == "continuous":
		return []string{""}
	case fixed && (v.Causality == "parameter" || v.Causality == "structuralParameter"),
		changing && v.Causality == "input", v.Variability == "constant" && computed:
		return []string{"exact"}
	case fixed && (v.Causality == "calculatedParameter" || v.Causality == "local"):
		return []string{"calculated", "approx"}
	case changing && computed:
		return []string{"calculated", "exact", "approx"}
	}
	return nil
}

func initial(v *fmi.Variable) string { return cmp.Or(v.Initial, append(initials(v), "")[0]) }

func checkStart(d *fmi.Description, v *fmi.Variable, r *Result) {
	allowed := initials(v)
	switch kind := initial(v); {
	case allowed == nil:
		r.failf("%q is %s, which the causality %s does not allow", v.Name, v.Variability, v.Causality)
	case v.Type == fmi.Clock:
		if !d.Capabilities.EventMode {
			r.failf("%q is a clock, but the FMU has no Event Mode", v.Name)
		}
	case !slices.Contains(allowed, kind):
		r.failf("%q has initial=%q, which a %s %s cannot have", v.Name, kind, v.Variability, v.Causality)
	case v.Start == nil && v.Dimensions == nil && (kind == "exact" || kind == "approx"):
		r.failf("%q needs a start value", v.Name)
	case v.Start != nil && (kind == "calculated" || kind == ""):
		r.warnf("%q is calculated, so it must not have a start value", v.Name)
	}
	if v.Type == fmi.String || v.Type == fmi.Binary {
		return
	}
	low, high := limits(v)
	for _, start := range v.Start {
		x, err := strconv.ParseFloat(start, 64)
		if v.Type == fmi.Boolean {
			_, err = strconv.ParseBool(start)
		}
		if errors.Is(err, strconv.ErrSyntax) {
			r.failf("the start value %q of %q is no %v", start, v.Name, v.Type)
		} else if x < low || x > high {
			r.warnf("the start value %s of %q is outside its range, %g to %g", start, v.Name, low, high)
		}
	}
}

// checkUses follows a variable's references to other parts of the description.
func checkUses(fmu *importer.FMU, v *fmi.Variable, r *Result) {
	d := fmu.Description
	if i := slices.IndexFunc(d.Units, func(u fmi.Unit) bool { return u.Name == v.Unit }); v.Unit != "" && i < 0 {
		r.warnf("the unit %q of %q is not defined", v.Unit, v.Name)
	} else if v.DisplayUnit != "" && (i < 0 || !slices.ContainsFunc(d.Units[i].Displays, func(u fmi.DisplayUnit) bool { return u.Name == v.DisplayUnit })) {
		r.warnf("the display unit %q of %q is not defined", v.DisplayUnit, v.Name)
	}
	if v.Type == fmi.Enumeration && items(d, v) == nil {
		r.failf("the enumeration %q has no declared type with items", v.Name)
	}
	if v.Derivative != 0 && fmu.Index.Key(v.Derivative) == nil {
		r.failf("%q is the derivative of a variable that does not exist", v.Name)
	}
	for _, key := range v.Clocks {
		if clock := fmu.Index.Key(key); clock == nil || clock.Type != fmi.Clock {
			r.failf("%q names %d among its clocks, which is no clock", v.Name, key)
		}
	}
	for _, dimension := range v.Dimensions {
		size := fmu.Index.Key(dimension.Reference)
		if dimension.Length == 0 && (size == nil || size.Type != fmi.UInt64 || size.Causality != "structuralParameter" && size.Variability != "constant") {
			r.failf("a dimension of %q has no length, nor a UInt64 structural parameter or constant to give one", v.Name)
		}
	}
}

func checkStructure(fmu *importer.FMU, r *Result) {
	d := fmu.Description
	listed := func(unknowns []fmi.Unknown) map[*fmi.Variable]bool {
		set := map[*fmi.Variable]bool{}
		for _, u := range unknowns {
			set[fmu.Index.Key(u.Reference)] = true
		}
		return set
	}
	outputs, atStart := listed(d.Outputs), listed(d.InitialUnknowns)
	for i := range d.Variables {
		v := &d.Variables[i]
		if isOutput := v.Causality == "output"; isOutput && !outputs[v] {
			r.failf("the output %q is missing from the outputs in ModelStructure", v.Name)
		} else if !isOutput && outputs[v] {
			r.failf("%q is among the outputs in ModelStructure, but is no output", v.Name)
		}
		calculated := v.Causality == "calculatedParameter" || v.Causality == "output" && initial(v) != "exact"
		if calculated && !atStart[v] && v.Clocks == nil && v.Type != fmi.Clock {
			r.warnf("%q is missing from the initial unknowns in ModelStructure", v.Name)
		}
	}
}
