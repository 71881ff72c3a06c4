package wrapper_test

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/fmugen/fmugen/examples/bouncingball"
	"github.com/fmugen/fmugen/examples/lag"
	"github.com/fmugen/fmugen/examples/sigmadelta"
	"github.com/fmugen/fmugen/examples/statespace"
	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/wrapper"
)

func modelOf[T any](newModel func() T) *wrapper.Model {
	return &wrapper.Model{New: func() any { return newModel() }, Version: 3, Token: "token"}
}

func must(t testing.TB, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func instantiated(t testing.TB, m *wrapper.Model, s wrapper.Settings) *wrapper.Instance {
	t.Helper()
	i := &wrapper.Instance{}
	s.Token = m.Token
	must(t, i.Instantiate(m, s))
	return i
}

func started(t testing.TB, m *wrapper.Model, s wrapper.Settings) *wrapper.Instance {
	t.Helper()
	i := instantiated(t, m, s)
	must(t, i.EnterInitializationMode(), i.ExitInitializationMode())
	if s.EventMode {
		must(t, i.EnterStepMode())
	}
	return i
}

func step(t testing.TB, i *wrapper.Instance, size float64) {
	if _, err := i.DoStep(i.Time(), size); err != nil {
		t.Fatal(err)
	}
}

var steppers = map[string]*wrapper.Model{
	"lag": modelOf(lag.New), "bouncingball": modelOf(bouncingball.New), "sigmadelta": modelOf(sigmadelta.New), "statespace": modelOf(statespace.New),
}

func TestSteppingAllocatesNothing(t *testing.T) {
	for name, m := range steppers {
		i := started(t, m, wrapper.Settings{})
		if n := testing.AllocsPerRun(2, func() {
			for range 500 {
				step(t, i, 1e-3)
			}
		}); n != 0 {
			t.Errorf("%s allocates %v times in 500 steps", name, n)
		}
	}
}

func BenchmarkStep(b *testing.B) {
	for name, m := range steppers {
		b.Run(name, func(b *testing.B) {
			i := started(b, m, wrapper.Settings{})
			for b.Loop() {
				step(b, i, 1e-3)
			}
		})
	}
}

func TestInstancesOfOneModelRunInParallel(t *testing.T) {
	const u, y = 5, 6
	m := modelOf(lag.New)
	var group sync.WaitGroup
	for k := range 4 {
		group.Go(func() {
			i := started(t, m, wrapper.Settings{})
			must(t, i.Set(fmi.Float64, []uint32{u}, []uint64{math.Float64bits(float64(k))}))
			step(t, i, 0.1)
			got, err := i.Get(fmi.Float64, []uint32{y})
			if want := float64(k) * (1 - 1/math.E); err != nil || math.Abs(math.Float64frombits(got[0])-want) > 1e-12 {
				t.Errorf("y = %v, %v; want %v", got, err, want)
			}
		})
	}
	group.Wait()
}

type talker struct {
	kernel.Context
	closed *int
}

func (m *talker) Setup(s *de.Setup) { s.Every(1e-6, func() { m.Logf("tick") }) }

func (m *talker) Close() error {
	*m.closed++
	return nil
}

func TestALongStepKeepsABoundedLog(t *testing.T) {
	i := started(t, modelOf(func() *talker { return &talker{closed: new(int)} }), wrapper.Settings{Logging: true})
	step(t, i, 0.025)
	messages := i.TakeMessages()
	if len(messages) != 10_001 || !strings.HasPrefix(messages[10_000].Text, "15000 more") {
		t.Errorf("%d messages, the last being %v", len(messages), messages[len(messages)-1])
	}
}

func TestEveryModelThatIsMadeIsClosed(t *testing.T) {
	var counts []*int
	i := started(t, modelOf(func() *talker {
		counts = append(counts, new(int))
		return &talker{closed: counts[len(counts)-1]}
	}), wrapper.Settings{})
	must(t, i.Reset(), i.EnterInitializationMode(), i.ExitInitializationMode(), i.Free())
	if len(counts) < 2 || slices.ContainsFunc(counts, func(n *int) bool { return *n != 1 }) {
		t.Errorf("of %d models, not each was closed once", len(counts))
	}
}

type growing struct {
	N      int       `fmi:"n,parameter"`
	Powers []float64 `fmi:"powers,calculated"`
}

func (m *growing) Calculate() { m.Powers = make([]float64, m.N) }

func TestAShapeThatFollowsAPlainParameterIsRefused(t *testing.T) {
	i := instantiated(t, modelOf(func() *growing { return &growing{N: 2} }), wrapper.Settings{})
	must(t, i.Set(fmi.Int64, []uint32{2}, []uint64{5}), i.EnterInitializationMode())
	if err := i.ExitInitializationMode(); err == nil || !strings.Contains(err.Error(), "powers: with these parameters its shape is [5]") {
		t.Errorf("got %v", err)
	}
}

type stage struct {
	K    float64   `fmi:",tunable"`
	Same int32     `fmi:",parameter"`
	Taps []float64 `fmi:",parameter"`
	Own  float64   `fmi:",tunable"`
}

type cascade struct {
	G     float64 `fmi:",tunable"`
	U     kernel.In[float64]
	Stage stage
}

func (c *cascade) Calculate() {
	c.U.Init(c.G)
	c.Stage.K, c.Stage.Same, c.Stage.Taps = 2*c.G, 0, []float64{c.G}
}

func TestAParameterThatTheParentSetsIsCalculated(t *testing.T) {
	const g, u, k, own = 2, 3, 4, 7
	m := modelOf(func() *cascade { return &cascade{G: 1} })
	report, err := m.Describe(nil)
	must(t, err)
	var causalities []string
	for _, v := range report.Description.Variables[k-1 : own] {
		causalities = append(causalities, v.Causality)
	}
	if want := append(slices.Repeat([]string{"calculatedParameter"}, 3), "parameter"); !slices.Equal(causalities, want) {
		t.Errorf("causalities %v, want %v", causalities, want)
	}
	i, bits := instantiated(t, m, wrapper.Settings{}), math.Float64bits
	must(t, i.Set(fmi.Float64, []uint32{g, own}, []uint64{bits(5), bits(9)}), i.EnterInitializationMode(), i.ExitInitializationMode())
	for _, gain := range []float64{5, 10} {
		must(t, i.Set(fmi.Float64, []uint32{g}, []uint64{bits(gain)}))
		step(t, i, 1)
		// The input keeps the start value of the description.
		if got, err := i.Get(fmi.Float64, []uint32{k, own, u}); err != nil || !slices.Equal(got, []uint64{bits(2 * gain), bits(9), bits(1)}) {
			t.Errorf("with g = %v: got %x, %v", gain, got, err)
		}
	}
}
