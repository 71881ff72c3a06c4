package kernel_test

import (
	"flag"
	"os"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// TestMain seeds the property tests; -rapid.seed on the command line still prevails.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type values = map[string]any

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func elaborate(t testing.TB, model any, options kernel.Options) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(model, options)
	must(t, err)
	return sim
}

// start elaborates the model and runs its start time.
func start(t testing.TB, model any, given values) *kernel.Sim {
	t.Helper()
	sim := elaborate(t, model, kernel.Options{Values: given})
	must(t, sim.AdvanceTo(0))
	return sim
}

func refusal(model any, given values) error {
	_, err := kernel.New(model, kernel.Options{Values: given})
	return err
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q:\n%v", part, err)
		}
	}
}

func wantEqual(t testing.TB, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s = %#v, want %#v", what, got, want)
	}
}

func wantValue(t testing.TB, sim *kernel.Sim, name string, want any) {
	t.Helper()
	got, err := sim.Get(name)
	must(t, err)
	wantEqual(t, name, got, want)
}

func variable(t testing.TB, sim *kernel.Sim, name string) *kernel.Variable {
	t.Helper()
	for _, v := range sim.Variables() {
		if v.Name == name {
			return v
		}
	}
	t.Fatalf("no variable %s among %v", name, names(sim.Variables()))
	return nil
}

func names(variables []*kernel.Variable) (list []string) {
	for _, v := range variables {
		list = append(list, v.Name)
	}
	return list
}

// increment writes its input plus one.
type increment struct {
	In  de.In[int]
	Out de.Out[int]
}

func (m *increment) Setup(s *de.Setup) { s.On(m.run, &m.In) }
func (m *increment) run()              { m.Out.Write(m.In.Read() + 1) }

// sampler counts its periods.
type sampler struct {
	Period unit.Time
	Count  de.Out[int]
}

func (m *sampler) Setup(s *de.Setup) { s.Every(m.Period, func() { m.Count.Write(m.Count.Read() + 1) }) }

// wired makes a composite of any struct, so that a test needs no type of its own.
type wired[T any] struct {
	Parts   T                        `fmi:"p"`
	connect func(*kernel.Wiring, *T) `fmi:"-"`
}

func wire[T any](connect func(*kernel.Wiring, *T)) *wired[T] { return &wired[T]{connect: connect} }

func (m *wired[T]) Connect(w *kernel.Wiring) { m.connect(w, &m.Parts) }

// scripted is a DE module whose Setup a test supplies.
type scripted struct {
	kernel.Context
	In    de.In[float64]
	Out   de.Out[float64]
	Level float64 `fmi:"level,local"`
	Event de.Event
	setup func(*scripted, *de.Setup) `fmi:"-"`
}

func (m *scripted) Setup(s *de.Setup) { m.setup(m, s) }
