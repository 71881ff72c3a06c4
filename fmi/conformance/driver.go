package conformance

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
)

// maxInstants ends an event that never settles.
const maxInstants = 10_000

// A driver takes one instance through the trial.
type driver struct {
	*trial
	place
	instance     *importer.Instance
	series       uint64 // which inputs it gets; 0 for those of the baseline
	varied       bool
	inputValues  *importer.Group
	startInputs  [][]string
	watchedPlain *importer.Group
}

// A place is what the driver must take back when the instance is rolled back.
type place struct {
	step      int
	time      float64
	ended     bool
	nextEvent float64
	schedules []schedule
	clocked   map[*fmi.Variable][]string // the values at the last tick
}

func (p place) clone() place {
	p.schedules, p.clocked = slices.Clone(p.schedules), maps.Clone(p.clocked)
	return p
}

// instantiate uses Event Mode only if it must or is asked to, as most importers do.
func (t *trial) instantiate(series uint64, events bool) (*driver, error) {
	t.doing("being loaded and instantiated")
	events = events || t.hasClocks
	instance, err := t.fmu.Instantiate(importer.Options{EventMode: events, EarlyReturn: events})
	return &driver{trial: t, instance: instance, series: series}, err
}

func (t *trial) initialized(series uint64) (*driver, error) {
	d, err := t.instantiate(series, false)
	if err != nil {
		return nil, err
	}
	return d, d.initialize()
}

// inTurn stops at the first error.
func inTurn(stages ...func() error) error {
	for _, stage := range stages {
		if err := stage(); err != nil {
			return err
		}
	}
	return nil
}

func (d *driver) initialize() error { return inTurn(d.enterInitialization, d.exitInitialization) }

func (d *driver) enterInitialization() error {
	d.doing("entering Initialization Mode")
	d.place = place{time: d.start, nextEvent: math.Inf(1), clocked: map[*fmi.Variable][]string{}}
	return inTurn(
		func() error { return d.setValues("structuralParameter") },
		func() error { return d.setValues("parameter", "calculatedParameter", "local", "output") },
		func() error { return d.instance.EnterInitialization(d.start, d.at(d.steps), d.tolerance) },
		func() error { return d.setValues("input") },
		d.prepare,
	)
}

func (d *driver) exitInitialization() error {
	d.doing("leaving Initialization Mode")
	if err := d.planClocks(); err != nil {
		return err
	}
	if err := d.instance.ExitInitialization(); err != nil || !d.instance.EventMode() {
		return err
	}
	return d.settle()
}

// setValues applies the options' start values of these causalities.
func (d *driver) setValues(causalities ...string) error {
	for _, name := range slices.Sorted(maps.Keys(d.Values)) {
		v := d.fmu.Index.Name(name)
		if !slices.Contains(causalities, v.Causality) {
			continue
		}
		g, err := d.instance.Group(v)
		if err != nil {
			return err
		}
		texts := []string{d.Values[name]}
		if v.Dimensions != nil {
			texts = strings.Fields(strings.ReplaceAll(texts[0], ",", " "))
		}
		if err = assign(&g.Values[0], texts); err == nil && v.Causality == "structuralParameter" {
			err = inTurn(d.instance.EnterConfiguration, g.Set, d.instance.ExitConfiguration)
		} else if err == nil {
			err = g.Set()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// assign lets one text fill a whole array, as the standard does.
func assign(value *importer.Value, texts []string) error {
	if len(texts) != 1 && len(texts) != value.Len() {
		return fmt.Errorf("%s has %d elements, but there are %d values for it", value.Variable.Name, value.Len(), len(texts))
	}
	for i := range value.Len() {
		if err := value.SetText(i, texts[i%len(texts)]); err != nil {
			return err
		}
	}
	return nil
}

func texts(value *importer.Value, limit int) []string {
	list := make([]string, min(value.Len(), limit))
	for i := range list {
		list[i] = strings.ToValidUTF8(value.Text(i), "?") // JSON carries it between processes.
	}
	return list
}

func (d *driver) prepare() (err error) {
	plain := slices.DeleteFunc(slices.Clone(d.watched), func(v *fmi.Variable) bool { return v.Clocks != nil })
	if d.watchedPlain, err = d.instance.Group(plain...); err != nil {
		return err
	}
	if d.inputValues, err = d.instance.Group(d.inputs...); err != nil {
		return err
	}
	if err := d.inputValues.Get(); err != nil {
		return err
	}
	d.startInputs = nil
	for i := range d.inputValues.Values {
		d.startInputs = append(d.startInputs, texts(&d.inputValues.Values[i], math.MaxInt))
	}
	return nil
}

// feed sets the inputs that the series has for the present block.
func (d *driver) feed() error {
	if d.holdInputs || d.inputs == nil || d.ended {
		return nil
	}
	d.doing("taking inputs at t = %.12g s", d.time)
	block := uint64(d.step / blockSteps)
	random := rand.New(rand.NewPCG(d.Seed+d.series<<32, block))
	for i := range d.inputValues.Values {
		value := &d.inputValues.Values[i]
		if err := assign(value, d.startInputs[i]); err != nil {
			return err
		}
		if isFloat(value.Variable) || (block+d.series)%2 == 1 {
			d.vary(value, random)
		}
	}
	d.varied = true
	if !d.instance.EventMode() {
		return d.inputValues.Set()
	}
	return inTurn(d.instance.EnterEventMode, d.inputValues.Set, d.settle)
}

// advance goes count steps on in one, or in several if it is given the fractions at which to cut that.
func (d *driver) advance(count int, cuts ...float64) error {
	if d.step > 0 && d.step%blockSteps == 0 {
		if err := d.feed(); err != nil {
			return err
		}
	}
	from, to := d.time, d.at(d.step+count)
	for _, cut := range cuts {
		if err := d.reach(from + cut*(to-from)); err != nil {
			return err
		}
	}
	d.step += count
	return d.reach(to)
}

func (d *driver) done() bool { return d.ended || d.step >= d.steps }

// slack is the difference of times that counts as rounding.
func (d *driver) slack() float64 { return 1e-9*d.Step + 1e-15*math.Abs(d.time) }

func (d *driver) reach(target float64) error {
	for idle := 0; !d.ended && d.time < target-d.slack(); {
		to, size := target, d.Step
		if d.fmu.Description.Capabilities.VariableStep {
			if due := d.nextDue(); due > d.time+d.slack() && due < target-d.slack() {
				to = due
			}
			size = to - d.time
		}
		d.doing("stepping from t = %.12g s by %.12g s", d.time, size)
		step, err := d.instance.DoStep(d.time, size)
		if err != nil {
			return fmt.Errorf("in the step from t = %.12g s by %.12g s: %w", d.time, size, err)
		}
		if step.Early {
			to = step.Time
		}
		if to > d.time {
			idle = 0
		} else if idle++; idle > maxInstants {
			return fmt.Errorf("steps keep returning early at t = %.12g s", d.time)
		}
		d.time, d.ended = to, step.Terminate
		if !d.ended && (step.Event || d.nextDue() <= d.time+d.slack()) {
			if err := inTurn(d.instance.EnterEventMode, d.settle); err != nil {
				return fmt.Errorf("in the event at t = %.12g s: %w", d.time, err)
			}
		}
	}
	return nil
}

// settle finishes Event Mode.
func (d *driver) settle() error {
	for range maxInstants {
		d.doing("handling an event at t = %.12g s", d.time)
		ticked, err := d.tick()
		if err != nil {
			return err
		}
		update, err := d.instance.UpdateDiscreteStates()
		if d.nextEvent, d.ended = update.NextEvent, update.Terminate; err != nil || d.ended {
			return err
		}
		again, err := d.reschedule(ticked)
		if err != nil {
			return err
		} else if !again && !update.Again {
			return d.instance.EnterStepMode()
		}
	}
	return errors.New("the event does not settle")
}

// observe reads the watched variables.
func (d *driver) observe() (row, error) {
	d.doing("giving its outputs at t = %.12g s", d.time)
	if err := d.watchedPlain.Get(); err != nil {
		return nil, fmt.Errorf("at t = %.12g s: %w", d.time, err)
	}
	r, plain := row{}, d.watchedPlain.Values
	for _, v := range d.watched {
		if v.Clocks != nil {
			r = append(r, d.clocked[v])
		} else {
			r, plain = append(r, texts(&plain[0], maxElements)), plain[1:]
		}
	}
	return r, nil
}
