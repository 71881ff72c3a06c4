package kernel_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
)

type grade int32

func (grade) Items() map[int64]string { return map[int64]string{1: "low", 2: "middle", 3: "high"} }

type scaler struct {
	K   float64 `fmi:",parameter"`
	In  de.In[float64]
	Out de.Out[float64]
}

func (s *scaler) Setup(setup *de.Setup) { setup.On(s.scale, &s.In) }
func (s *scaler) scale()                { s.Out.Write(s.K * s.In.Read()) }

// graded has alternatives in a field, behind a pointer and in a slice.
type graded struct {
	Grade grade `fmi:",structural"`
	U     kernel.In[float64]
	Y     kernel.Out[float64]
	Low   scaler   `fmi:",when=grade:low"`
	First *scaler  `fmi:",when=grade:middle|high"`
	Last  []scaler `fmi:",when=grade:middle|high"`
}

func newGraded(g grade) *graded {
	return &graded{Grade: g, Low: scaler{K: 2}, First: &scaler{K: 3}, Last: []scaler{{K: 5}}}
}

func (g *graded) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &g.U, &g.Low.In, &g.First.In)
	kernel.Connect(w, &g.Low.Out, &g.Y)
	kernel.Connect(w, &g.First.Out, &g.Last[0].In)
	kernel.Connect(w, &g.Last[0].Out, &g.Y)
}

func TestOnlyTheChosenAlternativeExists(t *testing.T) {
	for g, want := range map[grade]float64{1: 2, 2: 21, 3: 21} {
		sim, err := kernel.New(newGraded(1), kernel.Options{Values: map[string]any{"grade": g, "last[0].k": 7}})
		if err != nil {
			t.Fatal(err)
		}
		if sim.Set("u", 1) != nil || sim.AdvanceTo(0) != nil || sim.Set("u", 10) != nil || sim.AdvanceTo(1) != nil {
			t.Fatal("it does not run")
		}
		if y, _ := sim.Get("y"); y != 10*want {
			t.Errorf("grade %d gives %v, want %v", g, y, 10*want)
		}
		if _, err := sim.Get("low.k"); (err == nil) != (g == 1) || sim.LeftOut("low.k") != (g != 1) || sim.LeftOut("lower.k") {
			t.Errorf("at grade %d, reading low.k gives %v", g, err)
		}
		if err := modeltest.Check(func() any { return newGraded(g) }, modeltest.Trial{Stop: 1}); err != nil {
			t.Error(err)
		}
	}
}

// bypassed names its left-out ports first.
type bypassed struct {
	Grade       grade `fmi:",structural"`
	U           kernel.In[float64]
	Y, Z        kernel.Out[float64]
	Low         scaler `fmi:",when=grade:low"`
	Middle      scaler `fmi:",when=grade:middle"`
	Left, Right scaler `fmi:",when=grade:high"`
}

func (b *bypassed) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &b.Low.In, &b.Middle.In, &b.U, &b.Left.In, &b.Right.In)
	kernel.Connect(w, &b.Low.Out, &b.Middle.Out, &b.Left.Out, &b.Y)
	kernel.Connect(w, &b.Right.Out, &b.Z)
	for _, only := range []*scaler{&b.Low, &b.Middle} {
		kernel.Connect(w, &only.Out, &b.Y)
		kernel.Connect(w, &only.Out, &b.Z)
	}
}

func TestThePortsOfACallStayJoinedWhicheverIsLeftOut(t *testing.T) {
	for g, want := range map[grade][2]float64{1: {2, 2}, 2: {3, 3}, 3: {5, 7}} {
		model := &bypassed{Grade: g, Low: scaler{K: 2}, Middle: scaler{K: 3}, Left: scaler{K: 5}, Right: scaler{K: 7}}
		sim, err := kernel.New(model, kernel.Options{Values: map[string]any{"u": 1}})
		if err != nil || sim.AdvanceTo(1) != nil {
			t.Fatal("it does not run:", err)
		}
		y, _ := sim.Get("y")
		if z, _ := sim.Get("z"); y != want[0] || z != want[1] {
			t.Errorf("grade %d gives %v and %v, want %v", g, y, z, want)
		}
	}
}

// named fills its interface only if it is chosen.
type named struct{ name fmt.Stringer }

func (n *named) Calculate() { n.name = kernel.Time{} }

func TestALeftOutModuleDoesNotKeepTheModelFromBeingSaved(t *testing.T) {
	type model struct {
		On    bool  `fmi:",structural"`
		Field named `fmi:",when=on:true"`
		Held  any   `fmi:",when=on:true"`
	}
	for _, on := range []bool{false, true} {
		if err := modeltest.Check(func() any { return &model{On: on, Held: &struct{ named }{}} }, modeltest.Trial{Stop: 1}); err != nil {
			t.Error(err)
		}
	}
}

type pointsIn struct {
	On      bool   `fmi:",structural"`
	Part    scaler `fmi:",when=on:true"`
	Pointer *scaler
}

func (p *pointsIn) Calculate() { p.Pointer = &p.Part }

func TestAWrongWhenIsRefusedWithItsCure(t *testing.T) {
	for want, model := range map[string]any{
		"a: when=on:true names no structural parameter": &struct {
			On bool   `fmi:",parameter"`
			A  scaler `fmi:",when=on:true"`
		}{},
		"a: when=n:1 names no structural parameter of this struct that is an enumeration or a bool": &struct {
			N uint64 `fmi:",structural"`
			A scaler `fmi:",when=n:1"`
		}{},
		`a: g has no value "top"; after when=g: give one of high, low, middle`: &struct {
			G grade  `fmi:",structural"`
			A scaler `fmi:",when=g:low|top"`
		}{G: 2},
		`a: on has no value ""`: &struct {
			On bool   `fmi:",structural"`
			A  scaler `fmi:",when=on"`
		}{},
		"a: its choice on is tunable": &struct {
			On bool   `fmi:",structural,tunable"`
			A  scaler `fmi:",when=on:true"`
		}{},
		"a: when= is only for a named field that holds modules": &struct {
			On bool               `fmi:",structural"`
			A  kernel.In[float64] `fmi:",when=on:true"`
		}{},
		"scaler: when= is only for a named field": &struct {
			On     bool `fmi:",structural"`
			scaler `fmi:",when=on:true"`
		}{},
		"a: the tag begins with when= where the name belongs; put a comma before it": &struct {
			On bool   `fmi:",structural"`
			A  scaler `fmi:"when=on:true"`
		}{},
		"a: the tag gives when= twice": &struct {
			On, Up bool   `fmi:",structural"`
			A      scaler `fmi:",when=on:true,when=up:true"`
		}{},
		"part: when= leaves it out, but a pointer elsewhere": &pointsIn{},
	} {
		if _, err := kernel.New(model, kernel.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
