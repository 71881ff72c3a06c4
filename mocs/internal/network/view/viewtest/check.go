package viewtest

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

const (
	samples = 2000 // of TDF in a run
	// allowed is the error as a share of an output's peak. The solver has order 2,
	// which at this number of samples suits a run of a few periods or time constants.
	allowed = 1e-4
)

// Check does what [Compare] does, and checks the kernel's promises under both masters.
func Check(t *testing.T, stop unit.Time, build func(*Bench)) {
	t.Helper()
	if err := Compare(stop, build); err != nil {
		t.Fatal(err)
	}
	for _, step := range []unit.Time{0, stop / 100} {
		trial := modeltest.Trial{Stop: stop, Steps: 5, Options: kernel.Options{Tolerance: 1e-4}}
		if err := modeltest.Check(func() any { return New(step, build) }, trial); err != nil {
			t.Errorf("%s: %v", master(step), err)
		}
	}
}

// Compare runs a network under both masters, and returns an error unless each output is within 1e-4 of its expected peak.
func Compare(stop unit.Time, build func(*Bench)) error {
	var failures []error
	for _, step := range []unit.Time{0, stop / samples} {
		if err := New(step, build).compare(stop); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", master(step), err))
		}
	}
	return errors.Join(failures...)
}

func master(step unit.Time) string {
	if step > 0 {
		return "under TDF"
	}
	return "under DE"
}

func (b *Bench) compare(stop unit.Time) error {
	sim, err := b.Start()
	if err != nil {
		return err
	}
	if len(b.expected) == 0 {
		return errors.New("nothing is expected")
	}
	var times []float64
	for k := 13; k < samples; k += 40 { // These are samples, but no round times at which a test would jump.
		times = append(times, float64(stop)*float64(k)/samples)
	}
	peaks := make([]float64, len(b.expected))
	for i, e := range b.expected {
		for _, t := range times {
			peaks[i] = max(peaks[i], math.Abs(e.want(t)))
		}
	}
	for _, t := range times {
		if err := sim.AdvanceTo(unit.Time(t) + b.Step/2); err != nil { // Rounding may put the sample just after t.
			return err
		}
		for i, e := range b.expected {
			if got, want := e.got(), e.want(t); !(math.Abs(got-want) <= allowed*peaks[i]) {
				return fmt.Errorf("at %g s output %d is %.9g, not %.9g", t, i, got, want)
			}
		}
	}
	return nil
}

// Fails expects an error with all the texts, from elaboration or from a run under DE up to the stop time.
func Fails(t *testing.T, stop unit.Time, build func(*Bench), texts ...string) {
	t.Helper()
	sim, err := New(0, build).Start()
	if err == nil && stop > 0 {
		err = sim.AdvanceTo(stop)
	}
	if err == nil {
		t.Fatalf("no error, want %q", texts)
	}
	t.Log(err)
	for _, text := range texts {
		if !strings.Contains(err.Error(), text) {
			t.Errorf("the error lacks %q", text)
		}
	}
}
