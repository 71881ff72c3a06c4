package conformance

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
)

// perform makes a check that loads the binary.
func (t *trial) perform(check string) answer {
	if check == "run" {
		return t.record()
	}
	return answer{Result: map[string]func() Result{
		"starts": t.checkStarts, "repeat": t.checkRepeat, "reset": t.checkReset, "partition": t.checkPartition,
		"rollback": t.checkRollback, "serialize": t.checkSerialize, "instances": t.checkInstances, "dependencies": t.checkDependencies,
	}[check]()}
}

func (d *driver) oneStep() error { return d.advance(1) }

func (d *driver) terminate() error {
	d.doing("terminating")
	return d.instance.Terminate()
}

func hasStatus(err error, status importer.Status) bool {
	failure, ok := errors.AsType[*importer.CallError](err)
	return ok && failure.Status == status
}

func (t *trial) record() (a answer) {
	d, err := t.initialized(0)
	for err == nil {
		var r row
		if r, err = d.observe(); err != nil {
			break
		} else if a.Rows = append(a.Rows, r); d.done() {
			break
		}
		err = d.oneStep()
	}
	if err == nil && !d.ended { // FMUs disagree on whether one that has ended the run is still to be terminated.
		err = d.terminate()
	}
	if err != nil {
		return answer{Result: verdictf(Fail, "%v", err), Refused: d != nil && d.varied}
	}
	a.Result = verdictf(Pass, "%d steps of %g s, watching %d of its variables", d.step, t.Step, len(t.watched))
	if where := t.notFinite(a.Rows); where != "" {
		a.Result.warnf("%s", where)
	}
	return a
}

// checkStarts compares the start values in the binary with those in the description, since importers need not set them.
func (t *trial) checkStarts() Result {
	r := Result{Verdict: Pass}
	variables := t.fmu.Description.Variables
	var settable []*fmi.Variable
	for i := range variables {
		if v := &variables[i]; v.Start != nil && v.Clocks == nil && (v.Causality == "parameter" || v.Causality == "input") {
			settable = append(settable, v)
		}
	}
	d, err := t.instantiate(0, true)
	if err != nil {
		return verdictf(Fail, "%v", err)
	} else if t.fmu.Description.Capabilities.EventMode && !d.instance.EventMode() {
		r.failf("the FMU declares Event Mode, but refuses to start with it")
	}
	t.doing("giving its start values")
	got, err := d.instance.Group(settable...)
	if err == nil { // FMI 2.0 allows no Get before, and Dymola keeps to that in 3.0.
		err = d.instance.EnterInitialization(t.start, t.at(t.steps), t.tolerance)
	}
	if err == nil {
		err = got.Get()
	}
	if err != nil {
		return verdictf(Fail, "%v", err)
	}
	for i, v := range settable {
		value := &got.Values[i]
		have := texts(value, math.MaxInt)
		if err := assign(value, v.Start); err != nil {
			r.failf("%v", err)
			continue
		}
		for k, want := range texts(value, math.MaxInt) {
			x, y := number(have[k], math.NaN()), number(want, math.NaN())
			if rounded := isFloat(v) && !t.exact && math.Abs(x-y) <= 1e-5*math.Abs(y); have[k] != want && !rounded { // Some print with %g.
				r.failf("%s starts at %.80q in the binary, but at %.80q in the description", elementName(v, k), have[k], want)
				break
			}
		}
	}
	return r
}

func (t *trial) checkRepeat() Result {
	c := t.newComparison()
	d, err := t.initialized(0)
	if err == nil {
		err = c.follow(d, d.oneStep)
	}
	return c.judge("in a second run with the same inputs", err, Warn)
}

// stray takes up to count steps with other inputs than the baseline's. The FMU may refuse those.
func (d *driver) stray(count int) error {
	series := d.series
	defer func() { d.series = series }()
	d.series++
	err := d.feed()
	for i := 0; err == nil && i < count && !d.done(); i++ {
		err = d.oneStep()
	}
	if hasStatus(err, importer.Error) || hasStatus(err, importer.Discard) {
		d.ended = true
		return nil
	}
	return err
}

func (t *trial) checkReset() Result {
	var r Result
	d, err := t.initialized(0)
	if err != nil {
		return verdictf(Fail, "%v", err)
	}
	err = d.stray(t.steps / 2)
	for _, how := range []string{"after a reset in the middle of a run", "after a reset at the end of a run"} {
		c := t.newComparison()
		if err == nil {
			t.doing("being reset")
			err = inTurn(d.instance.Reset, d.initialize, func() error { return c.follow(d, d.oneStep) })
		}
		if err == nil && !d.ended {
			err = d.terminate()
		}
		if r.add(c.judge(how, err, Fail)); r.Verdict == Fail {
			break
		}
	}
	return r
}

// checkPartition only warns of a foreign FMU's differences, since the standard lets results depend on the step.
func (t *trial) checkPartition() (r Result) {
	capabilities := t.fmu.Description.Capabilities
	if !capabilities.VariableStep {
		return verdictf(Skip, "the FMU takes steps of one size only")
	}
	try := func(how string, move func(*driver) error) {
		c := t.newComparison()
		d, err := t.initialized(0)
		if err == nil {
			err = c.follow(d, func() error { return move(d) })
			d.instance.Free()
		}
		if hasStatus(err, importer.Discard) && !t.exact {
			r.warnf("%s: %v", how, err)
		} else {
			r.add(c.judge(how, err, Warn))
		}
	}
	try("with fewer communication points", func(d *driver) error {
		return d.advance(min(1+t.random.IntN(3), blockSteps-d.step%blockSteps, t.steps-d.step))
	})
	if capabilities.FixedStep == 0 || t.exact {
		try("with more communication points", func(d *driver) error {
			cuts := []float64{0.1 + 0.35*t.random.Float64(), 0.55 + 0.35*t.random.Float64()}
			return d.advance(1, cuts[t.random.IntN(3):]...)
		})
	}
	return r
}

// checkRollback tells two effects apart. Restoring may restart a solver, which a first run with no steps to take back shows.
// What differs between that run and the second has leaked from the steps that were taken back.
func (t *trial) checkRollback() Result {
	if !t.fmu.Description.Capabilities.GetAndSetState {
		return verdictf(Skip, "the FMU cannot save its state")
	}
	c := t.newComparison()
	err := t.rollBack(c, false)
	r := c.judgeRestart("when a state is restored at once", err)
	if r.Verdict == Fail {
		return r
	}
	t.baseline = c.seen
	c = t.newComparison()
	r.add(c.judge("after a rollback", t.rollBack(c, true), Fail))
	return r
}

func (t *trial) rollBack(c *comparison, strays bool) error {
	d, err := t.initialized(0)
	if err != nil {
		return err
	}
	defer d.instance.Free()
	var state *importer.State
	places := rand.New(rand.NewPCG(t.Seed, 1))
	return c.follow(d, func() (err error) {
		if d.step > 0 && places.IntN(5) > 0 {
			return d.oneStep()
		}
		t.doing("saving its state at t = %.12g s", d.time)
		if state, err = d.instance.Save(state); err != nil {
			return err
		}
		saved := d.clone()
		for range 2 { // A state must survive being restored.
			if strays {
				if err := d.stray(1 + t.random.IntN(4)); err != nil {
					return err
				}
			}
			t.doing("restoring its state of t = %.12g s", saved.time)
			d.place = saved.clone()
			if err := d.instance.Restore(state); err != nil {
				return err
			}
		}
		return d.oneStep()
	})
}

func (t *trial) checkSerialize() Result {
	if capabilities := t.fmu.Description.Capabilities; !capabilities.SerializeState || !capabilities.GetAndSetState {
		return verdictf(Skip, "the FMU cannot serialize its state")
	}
	c := t.newComparison()
	return c.judgeRestart("after its state was moved to a new instance as bytes", t.moveState(c))
}

func (t *trial) moveState(c *comparison) error {
	first, err := t.initialized(0)
	for err == nil && first.step < (len(t.baseline)-1)/2+len(t.baseline)/20 { // Off the middle, so that it is within a block.
		err = first.oneStep()
	}
	if err != nil {
		return err
	}
	t.doing("serializing its state at t = %.12g s", first.time)
	state, err := first.instance.Save(nil)
	if err != nil {
		return err
	}
	data, err := first.instance.Serialize(nil, state)
	if err != nil {
		return err
	}
	t.doing("being freed")
	first.instance.Free()
	second, err := t.initialized(0)
	if err != nil {
		return err
	}
	t.doing("deserializing its state of t = %.12g s", first.time)
	if state, err = second.instance.Deserialize(data); err != nil {
		return err
	} else if err := second.instance.Restore(state); err != nil {
		return err
	}
	second.place = first.place
	if err := second.oneStep(); err != nil { // Outputs need not be up to date before a step.
		return err
	}
	return c.follow(second, second.oneStep)
}

// checkInstances runs a second instance beside the first, out of step and with other inputs, and replaces it twice.
func (t *trial) checkInstances() Result {
	c, how := t.newComparison(), "beside another instance"
	var other *driver
	d, err := t.initialized(0)
	if err == nil {
		err = c.follow(d, func() (err error) {
			if d.step%(t.steps/3+1) == min(1, t.steps-1) {
				if other != nil {
					t.doing("being freed")
					other.instance.Free()
				}
				if other, err = t.initialized(1); err != nil {
					return fmt.Errorf("the second cannot start: %w", err)
				}
			}
			return inTurn(d.oneStep, func() error {
				if other == nil {
					return nil
				}
				return other.stray(2)
			})
		})
	}
	r := c.judge(how, err, Fail)
	if once := t.fmu.Description.Capabilities.OncePerProcess; once {
		r.Details = slices.Insert(r.Details, 0, "the FMU allows one instance in a process, so each had its own copy of the binary")
	} else if r.Verdict == Fail {
		r.Details = append(r.Details, "an FMU whose instances share memory must declare canBeInstantiatedOnlyOncePerProcess")
	}
	return r
}
