package kernel_test

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// failing returns a model whose module p.bad calls act at 2 s.
func failing(act func(*scripted)) any {
	return wire(func(w *kernel.Wiring, p *struct{ Bad scripted }) {
		p.Bad.setup = func(m *scripted, s *de.Setup) { s.Every(2, func() { act(m) }) }
		kernel.Tie(w, &p.Bad.In, 0)
	})
}

func nextLine() string {
	_, _, line, _ := runtime.Caller(1)
	return fmt.Sprintf("panic at errors_test.go:%d: ", line+1)
}

func TestAPanicNamesTheModuleAndTheModelsLine(t *testing.T) {
	var site string
	for want, act := range map[string]func(*scripted){
		"boom": func(*scripted) {
			site = nextLine()
			panic("boom")
		},
		"runtime error: index out of range": func(m *scripted) {
			site = nextLine()
			m.Level = []float64{}[int(m.Now())]
		},
		"strings: negative Repeat count": func(m *scripted) {
			site = nextLine()
			m.Logf("%s", strings.Repeat("x", -int(m.Now())))
		},
		"runtime error: invalid memory address": func(*scripted) {
			site = nextLine()
			new(de.Out[int]).Write(1)
		},
	} {
		err := start(t, failing(act), nil).AdvanceTo(3)
		wantError(t, err, "at t = 2 s: p.bad: "+site+want)
	}
}

func TestFailuresStickUntilAStateIsRestored(t *testing.T) {
	for want, act := range map[string]func(*scripted){
		"p.bad: too hot: 7":                             func(m *scripted) { m.Failf("too hot: %d", 7) },
		"p.bad.out: the value is not a number (NaN)":    func(m *scripted) { m.Out.Write(math.NaN()) },
		"p.bad.level: the value is not a number (NaN)":  func(m *scripted) { m.Level = math.NaN() },
		"p.bad: cannot wait for -1 s":                   func(m *scripted) { m.Event.NotifyAfter(-1) },
		"p.bad: cannot notify an event at 0 s":          func(m *scripted) { m.Event.NotifyAt(kernel.Time{}) },
		"p.bad: the event is not part of the model":     func(*scripted) { new(de.Event).Notify() },
		"p.bad: the structure of a model cannot change": func(m *scripted) { kernel.PinOf(&m.In).Module().NewEvent() },
	} {
		sim := start(t, failing(act), nil)
		state, err := sim.Save(nil)
		must(t, err)
		wantError(t, sim.AdvanceTo(3), want)
		wantError(t, sim.AdvanceTo(4), want)
		_, err = sim.Save(nil)
		wantError(t, err, "cannot be saved", want)
		must(t, sim.Restore(state))
		must(t, sim.AdvanceTo(1))
		wantError(t, sim.AdvanceTo(3), want)
	}
}

func TestNaNIsRefusedAsAnInitialValue(t *testing.T) {
	m := &hosted{}
	m.Y.Init(math.NaN())
	wantError(t, refusal(m, nil), "y: the value is not a number")
}

func TestASpoiledArrayIsAFailure(t *testing.T) {
	m := &hosted{}
	sim := start(t, m, nil)
	m.Last[2] = math.NaN()
	wantError(t, sim.AdvanceTo(0), "last: the value is not a number")

	m = &hosted{}
	sim = start(t, m, nil)
	m.Last = nil
	wantError(t, sim.AdvanceTo(0), "last: the array must have and keep the shape [3]")
}

type picky struct {
	kernel.Context
	Size int `fmi:"size,tunable"`
}

func (p *picky) Calculate() {
	if 12/p.Size < 1 {
		p.Failf("%d is too large", p.Size)
	}
}

func TestCalculateCanRefuseParameters(t *testing.T) {
	wantError(t, refusal(&struct{ A, B picky }{}, values{"a.size": 13}),
		"a: 13 is too large", "b: panic at errors_test.go:", "divide by zero")
	sim := start(t, &picky{Size: 1}, nil)
	must(t, sim.Set("size", 20))
	wantError(t, sim.AdvanceTo(1), "picky: 20 is too large")
}

// closable is a composite that logs its closing.
type closable struct {
	kernel.Context
	Inner []closable
	name  string
	log   *[]string
}

func (*closable) Connect(*kernel.Wiring) {}

func (c *closable) Close() error {
	switch *c.log = append(*c.log, c.name); c.name {
	case "fails":
		return errors.New("disk full")
	case "panics":
		panic("boom")
	}
	return nil
}

func TestCloseReachesAllChildrenFirstAndOnce(t *testing.T) {
	var log []string
	sim := start(t, &closable{name: "top", log: &log, Inner: []closable{{name: "fails", log: &log}, {name: "panics", log: &log}}}, nil)
	state, err := sim.Save(nil)
	must(t, err)
	wantError(t, sim.Close(), "inner[0]: closing failed: disk full", "inner[1]: panic at errors_test.go")
	must(t, sim.Close())
	wantError(t, sim.AdvanceTo(1), "closed")
	wantError(t, sim.Restore(state), "closed")
	wantEqual(t, "order", log, []string{"panics", "fails", "top"})
}

func TestARefusedModelIsClosed(t *testing.T) {
	var log []string
	wantError(t, refusal(&closable{name: "top", log: &log}, values{"missing": 1}), "no such variable")
	wantEqual(t, "closed", log, []string{"top"})
}
