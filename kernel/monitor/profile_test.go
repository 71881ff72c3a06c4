package monitor_test

import (
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/monitor"
)

func TestActivityIsCountedByClusterAndTimedOnRequest(t *testing.T) {
	if start(t, newPlant()).Activity() != nil {
		t.Error("there is a profile that nobody has asked for")
	}
	for _, profile := range []kernel.Profile{kernel.ProfileCount, kernel.ProfileTime} {
		sim, err := kernel.New(newPlant(), kernel.Options{Profile: profile})
		must(t, err, sim.AdvanceTo(0.0995))
		byPath := map[string]kernel.Activity{}
		for _, a := range sim.Activity() {
			if byPath[a.MoC+" "+a.Path] = a; a.Time > 0 != (profile == kernel.ProfileTime) {
				t.Errorf("at level %d, %s took %v", profile, a.Path, a.Time)
			}
		}
		room := byPath["ODE room"].Counts
		for what, c := range map[string][2]int64{
			"clusters":                 {int64(len(byPath)), 5},
			"runs of the logic":        {byPath["DE logic"].Counts["process runs"], 9},
			"activations of other":     {byPath["TDF other"].Counts["activations"], 15},
			"activations of the chain": {byPath["TDF fast"].Counts["activations"], 50 + 20 + 100},
			"runs of the room":         {room["process runs"], 1}, // Nobody hears it, so it catches up without events.
			"instants":                 {byPath["DE logic"].Counts["instants"], 1 + 9},
		} {
			if c[0] != c[1] {
				t.Errorf("%s: %d, want %d", what, c[0], c[1])
			}
		}
		table := string(monitor.AppendProfile(nil, sim.Activity()))
		if room["steps"] < 2 || room["evaluations"] < 6*room["steps"] || profile == kernel.ProfileCount && !strings.Contains(table, "\n\"other\",\"TDF\",0.000000,15,,,1,\n") {
			t.Errorf("the profile is\n%s", table)
		}
	}
}
