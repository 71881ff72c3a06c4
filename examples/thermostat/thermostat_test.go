package thermostat_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/thermostat"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// A trial holds each ambient temperature for one span.
type trial struct {
	low, high, tau, span float64
	ambients             []float64
}

// closedForm returns the times of the switches and the last temperature.
func (c trial) closedForm() (times []float64, temperature float64) {
	now, temperature, heating := 0.0, 290.15, true
	if temperature > c.high {
		times, heating = []float64{0}, false
	}
	for i, ambient := range c.ambients {
		for end := float64(i+1) * c.span; now < end; {
			final, level := ambient, c.low
			if heating {
				final, level = ambient+30, c.high
			}
			if wait := c.tau * math.Log((temperature-final)/(level-final)); wait >= 0 && now+wait < end {
				now, temperature, heating = now+wait, level, !heating
				times = append(times, now)
			} else {
				now, temperature = end, final+(temperature-final)*math.Exp((now-end)/c.tau)
			}
		}
	}
	return times, temperature
}

type everyInstant struct{}

func (everyInstant) BeforeInstant()     {}
func (everyInstant) AfterInstant() bool { return true }

func (c trial) simulate(t *testing.T, tolerance float64) (times []float64, temperature float64) {
	sim, err := kernel.New(thermostat.New(), kernel.Options{
		Watcher: everyInstant{}, Tolerance: tolerance, Values: map[string]any{"t_low": c.low, "t_high": c.high, "tau": c.tau},
	})
	must := func(err error) {
		if err != nil {
			t.Fatalf("%v: %v", c, err)
		}
	}
	must(err)
	get := func(name string) any {
		value, err := sim.Get(name)
		must(err)
		return value
	}
	for i, ambient := range c.ambients {
		must(sim.Set("ambient", ambient))
		for paused := true; paused; paused = sim.Paused() {
			must(sim.AdvanceTo(unit.Time(float64(i+1) * c.span)))
			if int(get("switches").(int32)) > len(times) {
				times = append(times, float64(sim.Now()))
			}
			if get("heating") != (len(times)%2 == 0) {
				t.Fatalf("%v: heating is %v after %d switches", c, get("heating"), len(times))
			}
		}
	}
	return times, float64(get("temperature").(unit.Temperature))
}

func TestSwitchesAreAtTheTimesOfTheClosedForm(t *testing.T) {
	trials := []trial{
		{293.15, 295.15, 100, 5000, []float64{283.15}},
		{293.15, 295.15, 100, 5000, []float64{265.16}},                // It barely gets warm enough.
		{293.15, 295.15, 100, 5000, []float64{260}},                   // It never does.
		{293.15, 295.15, 100, 5e4, []float64{265.15}},                 // It only comes ever nearer.
		{293.15, 295.15, 100, 5000, []float64{294}},                   // It never cools enough.
		{285, 288, 100, 1000, []float64{283.15}},                      // It starts too warm.
		{288, 290.15, 100, 1000, []float64{283.15}},                   // It starts on the threshold.
		{293.15, 293.151, 100, 30, []float64{283.15}},                 // It switches a thousand times.
		{293.15, 295.15, 100, 300, []float64{283.15, 250, 310, 270.}}, // The weather changes.
	}
	random := rand.New(rand.NewPCG(7, 8))
	for range 40 {
		c := trial{low: 285 + 15*random.Float64(), tau: math.Pow(10, 9*random.Float64()-3)}
		c.high, c.span = c.low+0.1+5*random.Float64(), c.tau*random.Float64()
		for range 10 {
			c.ambients = append(c.ambients, 255+50*random.Float64())
		}
		trials = append(trials, c)
	}
	worst, switches := 0.0, 0
	for _, c := range trials {
		want, last := c.closedForm()
		for _, tolerance := range []float64{0, 1e-4} {
			got, temperature := c.simulate(t, tolerance)
			if len(got) != len(want) || math.Abs(temperature-last) > 1e-5 {
				t.Fatalf("%v: %d switches and %v K, want %d and %v K", c, len(got), temperature, len(want), last)
			}
			for i := range want {
				worst = max(worst, math.Abs(got[i]-want[i])/max(want[i], 1e-4*c.tau))
			}
		}
		switches += len(want)
	}
	t.Logf("%d switches, off by at most %.1e of their time", switches, worst)
	if !(worst <= 1e-6) {
		t.Fail()
	}
}

func TestThresholdsWithoutHysteresisAreRefused(t *testing.T) {
	_, err := kernel.New(thermostat.New(), kernel.Options{Values: map[string]any{"t_low": 295.15}})
	if err == nil || !strings.Contains(err.Error(), "put t_low below t_high") {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return thermostat.New() }, modeltest.Trial{Stop: 200}); err != nil {
		t.Error(err)
	}
}
