package fmu_test

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/fmu"
)

const description = `<fmiModelDescription fmiVersion="3.0" modelName="block" instantiationToken="block">
<CoSimulation modelIdentifier="block" %s/>
<DefaultExperiment stepSize="0.1"/>
<ModelVariables>
<Float64 name="u" valueReference="0" causality="input" start="0" unit="%s"/>
<Float64 name="y" valueReference="1" causality="output" unit="%s"/>
<Float64 name="x" valueReference="2" causality="output" initial="exact" start="0"/>
<Float64 name="a" valueReference="3" causality="parameter" variability="fixed" start="0"/>
<Float64 name="b" valueReference="4" causality="parameter" variability="fixed" start="0"/>
<Float64 name="c" valueReference="5" causality="parameter" variability="fixed" start="0"/>
<Float64 name="d" valueReference="6" causality="parameter" variability="fixed" start="0"/>
<Float64 name="q" valueReference="7" causality="parameter" variability="fixed" start="0"/>
<Float64 name="e" valueReference="8" causality="parameter" variability="tunable" start="0"/>
<Float64 name="level" valueReference="9" causality="parameter" variability="fixed" start="1e300"/>
<Float64 name="failAt" valueReference="10" causality="parameter" variability="fixed" start="1e300"/>
<Float64 name="endAt" valueReference="11" causality="parameter" variability="fixed" start="1e300"/>
<Float64 name="alarmAt" valueReference="12" causality="parameter" variability="fixed" start="1e300"/>
<Float64 name="heard" valueReference="13" causality="output" variability="discrete"/>
<Float64 name="lastStep" valueReference="15" causality="output" variability="discrete"/>
<Float64 name="gains" valueReference="16" causality="parameter" variability="fixed" start="0 0"><Dimension start="2"/></Float64>
<Float64 name="longest" valueReference="18" causality="parameter" variability="fixed" start="1e300"/>
<Int32 name="events" valueReference="20" causality="output"/>
<Int32 name="steps" valueReference="21" causality="output"/>
<Int32 name="signal" valueReference="22" causality="input" start="0"/>
<Int32 name="ticks" valueReference="23" causality="output"/>
%s
</ModelVariables>
<ModelStructure>
<Output valueReference="1" dependencies="0"/><Output valueReference="2" dependencies=""/><Output valueReference="13" dependencies="22"/>
<Output valueReference="15" dependencies=""/><Output valueReference="20" dependencies=""/><Output valueReference="21" dependencies=""/>
</ModelStructure>
</fmiModelDescription>`

const (
	varies  = `canHandleVariableCommunicationStepSize="true" `
	saves   = `canGetAndSetFMUState="true" canSerializeFMUState="true" `
	events  = `hasEventMode="true" mightReturnEarlyFromDoStep="true" `
	sampled = `<Clock name="sample" valueReference="30" causality="input" intervalVariability="constant" intervalDecimal="0.03" shiftDecimal="0.01"/>
		<Float64 name="held" valueReference="14" causality="output" variability="discrete" clocks="30"/>`
	triggered = `<Clock name="trigger" valueReference="31" causality="input" intervalVariability="triggered"/>
		<Clock name="crossed" valueReference="32" causality="output" intervalVariability="triggered"/>`
)

// resources holds testdata/block.c as unpacked FMUs that differ in their descriptions.
var resources = sync.OnceValue(func() fs.FS {
	folder, err := os.MkdirTemp("", "fmugen-block-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	library := filepath.Join(folder, "block.so")
	if output, err := exec.Command("cc", "-shared", "-fPIC", "-Wall", "-Wextra", "-Wno-unused-parameter", "-Werror", "-o", library, "testdata/block.c", "-lm").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	binary, _ := os.ReadFile(library)
	files := fstest.MapFS{}
	for name, parts := range map[string][]any{
		"plain":     {varies + saves, "", "", ""},
		"units":     {varies + saves, "km/h", "degC", ""},
		"unsavable": {varies, "", "", ""},
		"rigid":     {saves, "", "", ""},
		"eventful":  {varies + saves + events, "", "", triggered},
		"forgetful": {varies + events, "", "", triggered},
		"clocked":   {varies + saves + events, "", "", sampled},
	} {
		files[name+"/modelDescription.xml"] = &fstest.MapFile{Data: fmt.Appendf(nil, description, parts...)}
		files[name+"/binaries/"+importer.Platform()+"/block.so"] = &fstest.MapFile{Data: binary}
	}
	files["elsewhere/modelDescription.xml"] = files["plain/modelDescription.xml"]
	return files
})

type start = map[string]any

// block has ports for most of the variables.
type block struct {
	fmu.Module
	U      fmu.In[float64]
	Signal fmu.In[int32]

	Y, X, Heard, LastStep fmu.Out[float64]
	Events, Steps         fmu.Out[int32]
}

func newBlock(file string, values start) *block {
	return &block{Module: fmu.Module{File: file, Start: values}}
}

// diagram is a model whose connections a test gives.
type diagram struct {
	Modules []any
	connect func(w *kernel.Wiring) `fmi:"-"`
}

func (d *diagram) Connect(w *kernel.Wiring) { d.connect(w) }

// ring connects the y of each block to the u of the next, and the last to the first.
func ring(blocks ...*block) *diagram {
	d := &diagram{connect: func(w *kernel.Wiring) {
		for i, b := range blocks {
			kernel.Connect(w, &b.Y, &blocks[(i+1)%len(blocks)].U)
			kernel.Tie(w, &b.Signal, 0)
		}
	}}
	for _, b := range blocks {
		d.Modules = append(d.Modules, b)
	}
	return d
}

func elaborate(t testing.TB, model any) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(model, kernel.Options{Resources: resources()})
	must(t, err)
	t.Cleanup(func() { must(t, sim.Close()) })
	return sim
}

func run(t testing.TB, model any, until unit.Time) *kernel.Sim {
	t.Helper()
	sim := elaborate(t, model)
	must(t, sim.AdvanceTo(until))
	return sim
}

type reporter interface {
	Helper()
	Fatalf(format string, args ...any)
}

func must(t reporter, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func near[T ~float64](t reporter, what string, got T, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= tolerance) {
		t.Fatalf("%s is %v, not %v", what, got, want)
	}
}

func mentions(t reporter, err error, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Fatalf("the error should mention %q, but is: %v", text, err)
		}
	}
}
