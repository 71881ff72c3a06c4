// Package modeltest checks that a model, and the MoCs in it, keep the kernel's promises.
// It needs no testing.T, so any program can call it.
package modeltest

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// A Trial says how a model is run.
type Trial struct {
	Options kernel.Options
	Stop    unit.Time
	Steps   int    // Inputs may change at the start of each step. Zero means 20.
	Seed    uint64 // It chooses the inputs, the extra communication points and the rollbacks.
	// Unsavable says that the model's state cannot be saved, which is otherwise an error.
	Unsavable bool
}

// Check runs the model several times with the same random inputs, and returns an error for each promise broken:
//   - a second instance gives the same bits;
//   - extra communication points, and pausing at every instant, change nothing;
//   - a restored state goes on as the original did, in the same instance and in a new one;
//   - no output reacts at once to an input that is not among its dependencies.
//
// The last two are left out for a trial that is Unsavable.
func Check(newModel func() any, e Trial) error {
	e.Steps = cmp.Or(e.Steps, 20)
	if !(e.Stop > e.Options.Start) || e.Steps < 0 {
		return fmt.Errorf("a trial of %d steps from %v to %v checks nothing; give it a Stop after the start", e.Steps, e.Options.Start, e.Stop)
	}
	c := &checker{Trial: e, newModel: newModel, random: rand.New(rand.NewPCG(e.Seed, 0))}
	if err := c.record(); err != nil {
		return err
	}
	var problems []error
	for _, check := range []struct {
		name      string
		run       func() error
		needsSave bool
	}{
		{"in a second instance", func() error { return c.compare(c.Options, nil) }, false},
		{"with extra communication points", func() error { return c.compare(c.Options, c.subdivide) }, false},
		{"when pausing at every instant", c.checkPausing, false},
		{"after a rollback", func() error { return c.compare(c.Options, c.strayAndRollBack) }, true},
		{"after a state was moved to a new instance", func() error { return c.compare(c.Options, c.move) }, true},
		{"with a perturbed input", func() error { return c.compare(c.Options, c.perturb) }, true},
	} {
		if check.needsSave && c.Unsavable {
			continue
		}
		if err := check.run(); err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", check.name, err))
		}
	}
	return errors.Join(problems...)
}

type checker struct {
	Trial
	newModel func() any
	random   *rand.Rand
	sim      *kernel.Sim
	inputs   []map[string]any // by step
	want     [][]string       // by step and variable
}

func (c *checker) at(step float64) unit.Time {
	return c.Options.Start + (c.Stop-c.Options.Start)*unit.Time(step/float64(c.Steps))
}

func (c *checker) start(options kernel.Options) (err error) {
	if c.sim, err = kernel.New(c.newModel(), options); err != nil {
		return err
	}
	return c.advance(options.Start)
}

func (c *checker) advance(t unit.Time) error {
	for {
		if err := c.sim.AdvanceTo(t); err != nil || !c.sim.Paused() {
			return err
		}
	}
}

func (c *checker) set(inputs map[string]any) error {
	for _, v := range c.sim.Variables() {
		if value, given := inputs[v.Name]; given {
			if err := c.sim.Set(v.Name, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// read prints the variables, since the shortest form of a float identifies its bits.
func (c *checker) read() (row []string) {
	for _, v := range c.sim.Variables() {
		value, _ := c.sim.Get(v.Name)
		row = append(row, fmt.Sprintf("%#v", value))
	}
	return row
}

// finish closes the instance, also after a failure.
func (c *checker) finish(err *error) {
	if c.sim != nil {
		*err = errors.Join(*err, c.sim.Close())
	}
}

func (c *checker) record() (err error) {
	defer c.finish(&err)
	if err := c.start(c.Options); err != nil {
		return err
	}
	if err := c.sim.Savable(); err != nil && !c.Unsavable {
		return fmt.Errorf("rollback cannot be checked: %w; if that is meant, set Unsavable in the trial", err)
	} else if err == nil && c.Unsavable {
		return errors.New("the model can be saved; leave Unsavable out of the trial, so that rollback is checked")
	}
	stimulus := newStimulus(c.sim, c.random)
	for step := range c.Steps {
		c.inputs = append(c.inputs, stimulus.next(0.4))
		if err := errors.Join(c.set(c.inputs[step]), c.advance(c.at(float64(step+1)))); err != nil {
			return err
		}
		c.want = append(c.want, c.read())
	}
	return nil
}

// compare repeats the recorded run. In each step, disturb may do what ought to change nothing.
func (c *checker) compare(options kernel.Options, disturb func(step int) error) (err error) {
	defer c.finish(&err)
	if err := c.start(options); err != nil {
		return err
	}
	for step := range c.Steps {
		if err := c.set(c.inputs[step]); err != nil {
			return err
		}
		if disturb != nil {
			if err := disturb(step); err != nil {
				return err
			}
		}
		if err := c.advance(c.at(float64(step + 1))); err != nil {
			return err
		}
		for i, got := range c.read() {
			if want := c.want[step][i]; got != want {
				return fmt.Errorf("at t = %v, %s is %s, not %s", c.sim.Now(), c.sim.Variables()[i].Name, got, want)
			}
		}
	}
	return nil
}

func (c *checker) subdivide(step int) error {
	points := make([]float64, c.random.IntN(5))
	for i := range points {
		points[i] = float64(step) + 0.001 + 0.998*c.random.Float64()
	}
	slices.Sort(points)
	for _, point := range points {
		if err := c.advance(c.at(point)); err != nil {
			return err
		}
	}
	return nil
}

type pauser struct{}

func (pauser) BeforeInstant()     {}
func (pauser) AfterInstant() bool { return true }

func (c *checker) checkPausing() error {
	options := c.Options
	options.Watcher = pauser{}
	return c.compare(options, nil)
}

// tentatively runs try, and then returns to the state before it.
func (c *checker) tentatively(try func() error) error {
	state, err := c.sim.Save(nil)
	if err != nil {
		return err
	}
	return errors.Join(try(), c.sim.Restore(state))
}

func (c *checker) strayAndRollBack(step int) error {
	return c.tentatively(func() error {
		return errors.Join(c.set(c.inputs[c.random.IntN(c.Steps)]), c.advance(c.at(float64(step)+2*c.random.Float64())))
	})
}

func (c *checker) move(int) error {
	state, err := c.sim.Save(nil)
	if err = errors.Join(err, c.sim.Close()); err != nil {
		return err
	}
	if c.sim, err = kernel.New(c.newModel(), c.Options); err != nil {
		return err
	}
	return c.sim.Restore(state)
}

// perturb changes one input more than the step does, and looks at what differs within the same instant.
func (c *checker) perturb(step int) error {
	direct, _ := c.sim.Dependencies()
	variables := c.sim.Variables()
	react := func(inputs map[string]any) (row []string, err error) {
		err = c.tentatively(func() error {
			err := errors.Join(c.set(inputs), c.advance(c.at(float64(step))))
			row = c.read()
			return err
		})
		return row, err
	}
	base, err := react(nil)
	if err != nil {
		return err
	}
	other := newStimulus(c.sim, c.random).next(1)
	for _, input := range variables {
		if input.Role != kernel.Input {
			continue
		}
		row, err := react(map[string]any{input.Name: other[input.Name]})
		if err != nil {
			return err
		}
		for i, v := range variables {
			if v.Role == kernel.Output && row[i] != base[i] && !slices.Contains(direct[v], input) {
				return fmt.Errorf("at t = %v, %s changes at once from %s to %s, but does not declare that it depends on %s",
					c.sim.Now(), v.Name, base[i], row[i], input.Name)
			}
		}
	}
	return nil
}
