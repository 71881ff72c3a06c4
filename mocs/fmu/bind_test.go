package fmu_test

import (
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/fmu"
)

func TestFieldsAreBoundByNameAndConverted(t *testing.T) {
	model := &struct {
		fmu.Module
		Gain   float64                   `fmi:"d,parameter"`
		Offset float32                   `fmi:"e,tunable"`
		Gains  []float64                 `fmi:",parameter"`
		Speed  fmu.In[unit.Velocity]     `fmi:"u"`
		Heat   fmu.Out[unit.Temperature] `fmi:"y"`
		Steps  fmu.Out[uint8]
	}{Module: fmu.Module{File: "units"}, Gain: 2, Gains: []float64{5, 4}}
	model.Speed.Init(10)
	sim := run(t, model, 0)
	near(t, "3 × 36 km/h as degC, in K", model.Heat.Read(), 108+273.15, 1e-12)
	must(t, sim.Set("e", 0.5))
	must(t, sim.AdvanceTo(0))
	near(t, "the retuned output", model.Heat.Read(), 108.5+273.15, 1e-12)
	must(t, sim.AdvanceTo(25.5))
	mentions(t, sim.AdvanceTo(25.6), "steps does not fit", "UInt8")
}

func TestAllFaultsAreListedBeforeAnythingRuns(t *testing.T) {
	_, err := kernel.New(&struct {
		fmu.Module
		U      fmu.In[unit.Mass]
		Y      fmu.In[float64]
		Events fmu.Out[bool]
		Signal fmu.Out[int32]
		Levl   float64    `fmi:",parameter"`
		A      float64    `fmi:",tunable"`
		Gains  [3]float64 `fmi:",parameter"`
		X      float64    `fmi:",output"`
		B      fmu.In[float64]
		Heard  de.Out[float64]
	}{Module: fmu.Module{File: "units", Start: start{"c": "much", "steps": 1}}}, kernel.Options{Resources: resources()})
	mentions(t, err, "u: its unit does not suit u: kg and km/h measure different things", "y: it is an input, but y has the causality output",
		"events: it holds a bool", "signal: it is an output", `no variable "levl"; name one of these: level,`, "a: it is tunable", "gains: it has 3 elements, but gains has 2",
		"x: a plain field", "b: it is an input, but b is a fixed parameter", "heard: nothing would read", `c: "much" is not a value`, "steps takes no start value")

	for want, module := range map[string]fmu.Module{
		"the resources have no gone.fmu": {File: "gone.fmu"},
		"the resources have no ../plain": {File: "../plain"},
		"either a File":                  {},
		"a step of -1 s":                 {File: "plain", Step: -1},
		"a step of NaN s":                {File: "plain", Step: unit.Time(math.NaN())},
		"step control needs FMUs":        {File: "unsavable", Tolerance: 0.01},
	} {
		_, err := kernel.New(&block{Module: module}, kernel.Options{Resources: resources()})
		mentions(t, err, want)
	}
}

func TestPortsWithoutUnitsMayNotHideAMismatch(t *testing.T) {
	_, err := kernel.New(ring(newBlock("units", nil)), kernel.Options{Resources: resources()})
	mentions(t, err, "modules[0].u: its variable is in km/h", "in degC")
}

func TestDependenciesComeFromTheDescription(t *testing.T) {
	direct, _ := elaborate(t, newBlock("plain", nil)).Dependencies()
	got := map[string]string{}
	for output, inputs := range direct {
		for _, input := range inputs {
			got[output.Name] += input.Name
		}
	}
	if len(got) != 2 || got["y"] != "u" || got["heard"] != "signal" {
		t.Errorf("the dependencies are %v", got)
	}
}

func TestNothingIsLeftBehind(t *testing.T) {
	resources()
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	count := func() int {
		entries, _ := os.ReadDir(folder)
		return len(entries)
	}
	for want, second := range map[string]*block{
		"modules[1]: fmi3DoStep":                              newBlock("plain", start{"failAt": 0.55}),
		"no binary for this platform, " + importer.Platform(): newBlock("elsewhere", nil),
	} {
		sim := elaborate(t, ring(newBlock("plain", nil), second))
		if count() != 0 {
			t.Fatal("elaboration has unpacked an FMU")
		}
		mentions(t, sim.AdvanceTo(1), want)
		during := count()
		if must(t, sim.Close()); during == 0 || count() != 0 {
			t.Errorf("there were %d folders during the run, and are %d after it", during, count())
		}
	}
}
