package wrapper_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

type clock = kernel.In[kernel.Ticks]

type backwards struct{}

func (*backwards) Experiment() kernel.Experiment { return kernel.Experiment{Start: 2, Stop: 1} }

func TestWhatFMICannotExpressIsRefusedWithItsCure(t *testing.T) {
	for want, model := range map[string]any{
		`time: the name "time" is taken`: &struct{ Time kernel.In[float64] }{},
		`b: the name "b" is taken`: &struct {
			A kernel.In[float64] `fmi:",alias=b"`
			B kernel.In[float64]
		}{},
		"a: FMI allows no array that is empty": &struct{ A []kernel.In[float64] }{},
		"a: a unit.Length is always in m, not in mm; use display=mm": &struct {
			A unit.Length `fmi:",parameter,unit=mm"`
		}{},
		"a: m cannot be converted to display=s": &struct {
			A unit.Length `fmi:",parameter,display=s"`
		}{},
		"a: display=mm needs a unit": &struct {
			A float64 `fmi:",parameter,display=mm"`
		}{},
		"a: FMI gives units only to floats": &struct {
			A int32 `fmi:",parameter,unit=m"`
		}{},
		"a: max=0.5 does not suit": &struct {
			A int32 `fmi:",parameter,max=0.5"`
		}{},
		"a: its start value is beyond min=1": &struct {
			A kernel.In[float64] `fmi:",min=1"`
		}{},
		"a: clock=b must name another port": &struct {
			A kernel.In[float64] `fmi:",clock=b"`
		}{},
		"a: interval= is only for an input of kernel.Ticks": &struct {
			A kernel.In[float64] `fmi:",interval=1"`
		}{},
		"a: interval=soon is neither seconds nor": &struct {
			A clock `fmi:",interval=soon"`
		}{},
		"a: the interval must be above zero": &struct {
			A clock `fmi:",interval=0"`
		}{},
		"a: countdown= must name a discrete local": &struct {
			A clock `fmi:",countdown=1"`
		}{},
		"a: a clock takes one of": &struct {
			A clock `fmi:",shift=1"`
		}{},
		"a: a clock must be a single port": &struct{ A [2]clock }{},
		"Stop must follow Start":           &backwards{},
	} {
		if _, err := modelOf(func() any { return model }).Describe(nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAStartValueMustFitFMI2(t *testing.T) {
	m := modelOf(func() any {
		return &struct {
			Seed uint64 `fmi:",parameter"`
		}{1 << 40}
	})
	m.Version = 2
	if _, err := m.Describe(nil); err == nil || !strings.Contains(err.Error(), "seed: its value does not fit") {
		t.Errorf("got %v", err)
	}
}

func TestTypesGiveTheirUnits(t *testing.T) {
	report, err := modelOf(func() any {
		return &struct {
			V kernel.In[unit.Voltage]
			R kernel.In[unit.Resistance]
			A kernel.In[unit.Acceleration]
			W kernel.In[unit.Energy]
			M kernel.In[unit.Torque]
			Q kernel.In[unit.Volume]
		}{}
	}).Describe(nil)
	must(t, err)
	var got []string
	for _, v := range report.Description.Variables[:7] {
		got = append(got, v.Unit)
	}
	if want := "s V Ohm m/s2 J N.m m3"; strings.Join(got, " ") != want {
		t.Errorf("units %v, want %s", got, want)
	}
	if volt := report.Description.Units[1]; volt.Exponents != (fmi.Exponents{1, 2, -3, -1}) {
		t.Errorf("the volt is %+v", volt)
	}
}

func TestAModelCannotTakeTheNameOfASwitch(t *testing.T) {
	_, err := modelOf(func() any {
		return &struct {
			File string `fmi:"fmugen.trace,parameter"`
		}{}
	}).Describe(nil)
	if err == nil || !strings.Contains(err.Error(), "fmugen.trace: every FMU has a parameter of this name") {
		t.Errorf("got %v", err)
	}
}
