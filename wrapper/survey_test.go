package wrapper_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/wrapper"
)

// late shows its input once a second, and prompt at once, times a gain.
type late struct {
	In    de.In[float64]
	Out   de.Out[float64]
	Count int32 `fmi:",local"`
}

func (l *late) Setup(s *de.Setup) { s.Every(1, l.pass) }
func (l *late) pass()             { l.Count++; l.Out.Write(l.In.Read()) }

type prompt struct {
	Gain float64 `fmi:",tunable"`
	In   de.In[float64]
	Out  de.Out[float64]
}

func (p *prompt) Setup(s *de.Setup) { s.On(p.pass, &p.In) }
func (p *prompt) pass()             { p.Out.Write(p.Gain * p.In.Read()) }

type exchangeable struct {
	Fast   bool `fmi:",structural"`
	In     kernel.In[float64]
	Out    kernel.Out[float64]
	Late   late   `fmi:",when=fast:false"`
	Prompt prompt `fmi:",when=fast:true"`
}

func (s *exchangeable) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &s.In, &s.Late.In, &s.Prompt.In)
	kernel.Connect(w, &s.Out, &s.Late.Out, &s.Prompt.Out)
}

type stages struct {
	U     kernel.In[float64]
	Y     kernel.Out[float64]
	Stage []exchangeable
	vet   func(*stages) `fmi:"-"`
}

func newStages(n int, vet func(*stages)) *wrapper.Model {
	return modelOf(func() *stages {
		return &stages{Stage: slices.Repeat([]exchangeable{{Prompt: prompt{Gain: 2}}}, n), vet: vet}
	})
}

func (s *stages) Calculate() {
	if s.vet != nil {
		s.vet(s)
	}
}

func (s *stages) Connect(w *kernel.Wiring) {
	var from kernel.PortOf[float64] = &s.U
	for i := range s.Stage {
		kernel.Connect(w, from, &s.Stage[i].In)
		from = &s.Stage[i].Out
	}
	kernel.Connect(w, from, &s.Y)
}

func describedByName(t *testing.T, m *wrapper.Model) (*wrapper.Report, map[string]fmi.Variable) {
	t.Helper()
	report, err := m.Describe(nil)
	must(t, err)
	variables := map[string]fmi.Variable{}
	for _, v := range report.Description.Variables {
		variables[v.Name] = v
	}
	return report, variables
}

func TestTheDescriptionIsTrueForAllAlternatives(t *testing.T) {
	// Only with all stages fast does y follow u at once. Eight have too many combinations to try.
	for n, notes := range map[int]int{3: 0, 8: 1} {
		report, variables := describedByName(t, newStages(n, nil))
		if gain := variables["stage[2].prompt.gain"]; !slices.Equal(gain.Start, []string{"2"}) || variables["stage[2].late.count"].Causality != "local" {
			t.Errorf("%d stages have the variables %v", n, variables)
		}
		if !slices.Contains(report.Description.Outputs[0].Dependencies, variables["u"].Reference) || len(report.Notes) != notes {
			t.Errorf("with %d stages y depends on %v, with the notes %q", n, report.Description.Outputs[0].Dependencies, report.Notes)
		}
		if n == 3 && variables["y"].Variability != "continuous" {
			t.Errorf("with %d stages y is %s", n, variables["y"].Variability)
		}
	}
}

func TestAnInstanceRunsTheChosenAlternativesAndAStateBringsItsOwn(t *testing.T) {
	m := newStages(2, nil)
	_, variables := describedByName(t, m)
	set := func(i *wrapper.Instance, name string, bits uint64) error {
		return i.Set(variables[name].Type, []uint32{variables[name].Reference}, []uint64{bits})
	}
	expect := func(i *wrapper.Instance, name string, want uint64) {
		t.Helper()
		if got, err := i.Get(variables[name].Type, []uint32{variables[name].Reference}); err != nil || got[0] != want {
			t.Errorf("%s is %v, %v; want %v", name, got, err, want)
		}
	}
	chosen := instantiated(t, m, wrapper.Settings{})
	must(t, set(chosen, "stage[1].fast", 1), set(chosen, "stage[1].prompt.gain", math.Float64bits(5)), set(chosen, "u", math.Float64bits(3)))
	must(t, chosen.EnterInitializationMode(), chosen.ExitInitializationMode(), set(chosen, "stage[0].prompt.gain", math.Float64bits(9)))
	step(t, chosen, 1.5)
	state, err := chosen.GetState(nil)
	other := started(t, m, wrapper.Settings{})
	step(t, other, 7)
	must(t, err, other.SetState(state))
	for _, i := range []*wrapper.Instance{chosen, other} {
		step(t, i, 1)
		expect(i, "y", math.Float64bits(15))
		expect(i, "stage[0].late.count", 2)
		expect(i, "stage[1].late.count", 0)
		expect(i, "stage[0].prompt.gain", math.Float64bits(9))
	}
}

func TestAChoiceThatAParentMakesIsNotTheHosts(t *testing.T) {
	_, variables := describedByName(t, newStages(1, func(s *stages) { s.Stage[0].Fast = true }))
	if _, listed := variables["stage[0].late.count"]; listed || variables["stage[0].fast"].Causality != "calculatedParameter" {
		t.Errorf("the variables are %v", variables)
	}
}

// boosted gives its module another gain for one choice, which adds no variable.
type boosted struct {
	Boost  bool `fmi:",structural"`
	U      kernel.In[float64]
	Y      kernel.Out[float64]
	Prompt prompt
}

func (b *boosted) Calculate() {
	if b.U.Init(1); b.Boost {
		b.Prompt.Gain = 10
	}
}

func (b *boosted) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &b.U, &b.Prompt.In)
	kernel.Connect(w, &b.Prompt.Out, &b.Y)
}

func TestAParameterThatAParentSetsForOneChoiceHasTheParentsValue(t *testing.T) {
	m := modelOf(func() *boosted { return &boosted{Prompt: prompt{Gain: 2}} })
	_, variables := describedByName(t, m)
	for boost, want := range []float64{2, 10} {
		i := instantiated(t, m, wrapper.Settings{})
		must(t, i.Set(fmi.Boolean, []uint32{variables["boost"].Reference}, []uint64{uint64(boost)}), i.EnterInitializationMode(), i.ExitInitializationMode())
		if y, err := i.Get(fmi.Float64, []uint32{variables["y"].Reference}); err != nil || math.Float64frombits(y[0]) != want {
			t.Errorf("with boost = %d, y has the bits %x, %v; want %v", boost, y, err, want)
		}
	}
}

// ticked has its next ticks at 1 s until it runs.
type ticked struct {
	Changing  de.In[kernel.Ticks] `fmi:",input,changing=next"`
	Countdown de.In[kernel.Ticks] `fmi:",input,countdown=due"`
	Next, Due float64             `fmi:",local"`
}

func (*ticked) Setup(*de.Setup) {}

func TestTheClocksOfALeftOutModuleAskForNoTick(t *testing.T) {
	type model struct {
		On   bool   `fmi:",structural"`
		Part ticked `fmi:",when=on:true"`
	}
	m := modelOf(func() *model { return &model{Part: ticked{Next: 1, Due: 1}} })
	_, variables := describedByName(t, m)
	i := instantiated(t, m, wrapper.Settings{EventMode: true})
	must(t, i.EnterInitializationMode(), i.ExitInitializationMode())
	if interval, _, err := i.Interval(variables["part.changing"].Reference); err != nil || interval < 1e18 {
		t.Errorf("the changing clock ticks in %v s, %v", interval, err)
	}
	if _, qualifier, err := i.Interval(variables["part.countdown"].Reference); err != nil || qualifier != wrapper.NotYetKnown {
		t.Errorf("the countdown clock has the qualifier %v, %v", qualifier, err)
	}
}

// falling is x' = -rate × x from 1.
type falling struct {
	X    ode.State[float64] `fmi:",output"`
	rate float64
}

func (f *falling) Calculate() { f.X.Init(1) }
func (f *falling) Derive()    { f.X.SetRate(-f.rate * f.X.Read()) }

func TestALeftOutOutputHasNoSlope(t *testing.T) {
	type model struct {
		On   bool    `fmi:",structural"`
		Slow falling `fmi:",when=on:false"`
		Fast falling `fmi:",when=on:true"`
	}
	m := modelOf(func() *model { return &model{Slow: falling{rate: 2}, Fast: falling{rate: 3}} })
	report, variables := describedByName(t, m)
	if report.Description.Capabilities.DirectionalDerivatives {
		t.Error("partial derivatives are offered for states that come and go")
	}
	slopes, err := started(t, m, wrapper.Settings{}).OutputDerivatives([]uint32{variables["slow.x"].Reference, variables["fast.x"].Reference}, []int32{1, 1})
	if err != nil || !slices.Equal(slopes, []float64{-2, 0}) {
		t.Errorf("the slopes are %v, %v", slopes, err)
	}
}

// picky refuses the combinations of its choices that it is told to.
type picky struct {
	A, B    bool                 `fmi:",structural"`
	refuses func(a, b bool) bool `fmi:"-"`
	check   kernel.Context
}

func (p *picky) Calculate() {
	if p.refuses(p.A, p.B) {
		p.check.Failf("no")
	}
}

// switched chooses by hand.
type switched struct {
	On   bool `fmi:",structural"`
	Part *part
}

type part struct {
	K float64 `fmi:",parameter"`
}

func (s *switched) Calculate() {
	if !s.On {
		s.Part = nil
	}
}

func TestEveryAlternativeMustWorkInSomeCombination(t *testing.T) {
	describedByName(t, modelOf(func() *picky { return &picky{refuses: func(a, b bool) bool { return a != b }} }))
	byHand := func(on bool) *wrapper.Model {
		return modelOf(func() *switched { return &switched{On: on, Part: &part{}} })
	}
	for want, m := range map[string]*wrapper.Model{
		"with b = true: picky: no":                                modelOf(func() *picky { return &picky{refuses: func(_, b bool) bool { return b }} }),
		"part.k: the model lacks this variable with the defaults": byHand(false),
		"part.k: the model lacks this variable with on = false":   byHand(true),
	} {
		if _, err := m.Describe(nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
