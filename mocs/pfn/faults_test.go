package pfn_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
	"github.com/fmugen/fmugen/mocs/pfn"
)

func TestWrongSettingsAreRefusedWithPathAndCure(t *testing.T) {
	for text, part := range map[string]any{
		"Radius has the value 0; give a finite number above 0": &pfn.RoundChannel{Length: 1},
		"Length has the value -1; give":                        &pfn.RoundChannel{Length: -1, Radius: 1},
		"Height has the value 0; give":                         &pfn.RectangularChannel{Length: 1, Width: 1},
		"Volume has the value 0; give":                         new(pfn.Chamber),
		"Compliance has the value -1; give 0 or":               &pfn.Chamber{Volume: 1, Compliance: -1},
		"Viscosity has the value 0; give":                      new(pfn.Fluid),
		"Flow has the value NaN; give":                         &pfn.FlowSource{Flow: pfn.Flow(math.NaN())},
		"Low is 2 and High is 1; give":                         &pfn.Threshold{Low: 2, High: 1},
		"its network has no viscosity; connect a pfn.Fluid to": &pfn.RoundChannel{Length: 1, Radius: 1},
	} {
		viewtest.Fails(t, 0, func(b *bench) { b.Parts = append(b.Parts, part) }, "parts[0]: "+text)
	}
	viewtest.Fails(t, 0, func(b *bench) { join(b, &add(b, &pfn.Fluid{Viscosity: 1}).P, tank(b, 1)) }, "parts[2]: its network has a Fluid already")
	viewtest.Fails(t, 0, func(b *bench) { pfn.Vent(b.W, &add(b, new(pfn.Detector)).P) }, "parts[0]: it is vented", "put a Flowmeter between")
}

func TestANetworkWithoutAnOutletIsNamed(t *testing.T) {
	viewtest.Fails(t, 0, func(b *bench) { tube(b, pump(b, 1e-9, nil), 1) },
		"parts[0].p: nothing sets the pressure at this node of parts[0], parts[2]", "pfn.Vent")
}

func TestALoopWithoutResistanceIsNamed(t *testing.T) {
	viewtest.Fails(t, 0, func(b *bench) {
		inlet, c := tank(b, 200), add(b, new(pfn.Flowmeter))
		drain(b, between(b, &c.P, &c.N, inlet))
	}, "parts[3]: it closes a loop that has no resistance: parts[3], parts[0], parts[2]; put a channel into the loop")
}

func TestAValveThatShortsATankIsNamedWithItsTime(t *testing.T) {
	viewtest.Fails(t, 2, func(b *bench) { viewtest.Watch(b, drain(b, valve(b, tank(b, 200), 1.5, true))) },
		"t = 1.5 s", "do not determine the flow through parts[")
}

func TestUnitsOfTheFluidTypes(t *testing.T) {
	if got := fmt.Sprintf("%v, %v", pfn.Flow(2).Unit(), pfn.Viscosity(3).Unit()); got != "2 m^3 s^-1, 3 kg m^-1 s^-1" {
		t.Error(got)
	}
}
