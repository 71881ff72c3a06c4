package conformance

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
)

// maxProbed is the number of inputs that are changed at one time point, each alone.
const maxProbed = 100

// A probe changes inputs with no time passing, and looks for outputs that react although the description says that they cannot.
type probe struct {
	*comparison
	driver *driver
	result Result
	found  map[[2]*fmi.Variable]bool
}

func (t *trial) checkDependencies() Result {
	index := t.fmu.Index
	if !slices.ContainsFunc(t.inputs, func(input *fmi.Variable) bool {
		return t.independentOf(input, index.Feedthrough) != nil || t.independentOf(input, index.InitialFeedthrough) != nil
	}) {
		return verdictf(Skip, "no output is declared to be independent of an input")
	} else if t.holdInputs {
		return verdictf(Skip, "the FMU refuses other inputs than its start values")
	}
	d, err := t.instantiate(0, true)
	if err != nil {
		return verdictf(Fail, "%v", err)
	}
	p := &probe{comparison: t.newComparison(), driver: d, result: Result{Verdict: Pass}, found: map[[2]*fmi.Variable]bool{}}
	err = inTurn(d.enterInitialization, func() error { return p.changeEach("in Initialization Mode", index.InitialFeedthrough) }, d.exitInitialization)
	for err == nil && !d.done() {
		if err = d.oneStep(); err == nil && !d.done() && d.step%(blockSteps+1) == 1 {
			err = p.betweenSteps()
		}
	}
	if _, refused := errors.AsType[*importer.CallError](err); refused && !t.exact && !hasStatus(err, importer.Fatal) {
		// Both standards forbid a Get after a Set in Step Mode, and the inputs are made up.
		p.result.add(verdictf(Pass, "it could not be checked after t = %.12g s: %v", d.time, err))
	} else if err != nil {
		p.result.failf("%v", err)
	}
	return p.result
}

// independentOf lists the columns of the outputs that are declared not to react to the input.
func (t *trial) independentOf(input *fmi.Variable, declared func(*fmi.Variable) []*fmi.Variable) (columns []int) {
	isInput := func(v *fmi.Variable) bool { return v.Reference == input.Reference && v.Type == input.Type }
	for column, v := range t.watched {
		if v.Causality == "output" && v.Clocks == nil && !slices.ContainsFunc(declared(v), isInput) {
			columns = append(columns, column)
		}
	}
	return columns
}

func (p *probe) betweenSteps() error {
	d := p.driver
	change := func() error { return p.changeEach(fmt.Sprintf("at t = %.12g s", d.time), p.fmu.Index.Feedthrough) }
	if d.instance.EventMode() {
		return inTurn(d.instance.EnterEventMode, change, d.settle)
	}
	return change()
}

func (p *probe) changeEach(when string, declared func(*fmi.Variable) []*fmi.Variable) error {
	for _, i := range p.random.Perm(len(p.inputs))[:min(len(p.inputs), maxProbed)] {
		if columns := p.independentOf(p.inputs[i], declared); columns != nil {
			if err := p.change(p.inputs[i], columns, when); err != nil {
				return err
			}
		}
	}
	return nil
}

// change first sets the input to the value that it has, since some FMUs bring their outputs up to date only after a Set.
func (p *probe) change(input *fmi.Variable, columns []int, when string) error {
	g, err := p.driver.instance.Group(input)
	if err != nil {
		return err
	}
	var before, after row
	look := func(into *row) func() error {
		return func() (err error) {
			p.doing("taking the input %q %s", input.Name, when)
			if err = g.Set(); err == nil {
				*into, err = p.driver.observe()
			}
			return err
		}
	}
	if err := inTurn(g.Get, look(&before)); err != nil {
		return err
	}
	value := &g.Values[0]
	old := texts(value, value.Len())
	p.vary(value, p.random)
	if err := inTurn(look(&after), func() error { return assign(value, old) }, g.Set); err != nil {
		return err
	}
	for _, column := range columns {
		pair := [2]*fmi.Variable{input, p.watched[column]}
		if share, words := p.difference(column, after[column], before[column]); share > p.allowed() && !p.found[pair] {
			p.found[pair] = true
			p.result.failf("%q is not among the dependencies of %q, yet when it changes %s, %s", input.Name, pair[1].Name, when, words)
		}
	}
	return nil
}
