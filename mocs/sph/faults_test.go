package sph_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sph"
)

func newPipe(r *rig, length unit.Length) *sph.Pipe {
	return add(r, &sph.Pipe{Length: length, Width: mm, Height: mm})
}

// circle leads from a terminal through a left turn and a pipe for each length, and returns the last one's exit.
func circle(r *rig, last *sph.Terminal, lengths ...unit.Length) *sph.Terminal {
	for _, length := range lengths {
		bend, pipe := add(r, &sph.Bend{Width: mm, Height: mm, Turn: sph.Left}), newPipe(r, length)
		r.join(last, &bend.P, &bend.N, &pipe.P)
		last = &pipe.N
	}
	return last
}

type homemade struct{ P sph.Terminal }

func TestFaultsNameTheCauseAndTheCure(t *testing.T) {
	for want, spoil := range map[string]func(r *rig, p *sph.Pipe){
		"elements[0]: its Width is NaN": func(_ *rig, p *sph.Pipe) { p.Width = unit.Length(math.NaN()) },
		"fluid: its Density is 0":       func(r *rig, _ *sph.Pipe) { r.fluid.Density = 0 },
		"its Gravity is -9.81":          func(r *rig, _ *sph.Pipe) { r.fluid.Gravity = -9.81 },
		"its Resolution is 2; give 4":   func(r *rig, _ *sph.Pipe) { r.settings.Resolution = 2 },
		"lower the Resolution":          func(r *rig, _ *sph.Pipe) { r.settings.Resolution = math.MaxInt },
		"enlarge it, shrink the other":  func(_ *rig, p *sph.Pipe) { p.Height = 1e-300 },
		"Step":                          func(r *rig, _ *sph.Pipe) { r.settings.Step = 0 },
		"has a Fluid already":           func(r *rig, p *sph.Pipe) { r.join(&p.N, &add(r, &sph.Fluid{}).P) },
		"connect a Fluid":               func(r *rig, _ *sph.Pipe) { newPipe(r, mm) },
		"build it from the elements":    func(r *rig, p *sph.Pipe) { r.join(&p.N, &add(r, &homemade{}).P) },
		"let them meet in a Chamber":    func(r *rig, p *sph.Pipe) { r.join(&p.N, &newPipe(r, mm).P, &p.N, &newPipe(r, mm).P) },
		"it has no Turn":                func(r *rig, p *sph.Pipe) { r.join(&p.N, &add(r, &sph.Bend{Width: mm, Height: mm}).P) },
		"its Level is 2": func(r *rig, p *sph.Pipe) {
			r.join(&p.N, &add(r, &sph.Tank{Length: 1, Width: 1, Height: 1, Level: 2}).P)
		},
		"nothing can pass it":            func(r *rig, p *sph.Pipe) { r.join(&p.N, &add(r, &sph.Flowmeter{}).P) },
		"nothing passes the joint":       func(r *rig, p *sph.Pipe) { r.dye(&p.N) },
		"give it that of the Dye":        func(r *rig, p *sph.Pipe) { r.join(&p.N, &add(r, &sph.Detector{}).P) },
		"which nothing in its envelope":  func(r *rig, p *sph.Pipe) { r.join(&p.N, &add(r, &sph.Transducer{Tracer: 1}).P) },
		"ends in .vtk or .png":           func(r *rig, p *sph.Pipe) { r.join(&p.N, &add(r, &sph.Camera{File: "chip.jpg"}).P) },
		"add or turn a Bend":             func(r *rig, p *sph.Pipe) { r.join(circle(r, &p.N, mm, mm, mm), &p.P) },
		"m from elements":                func(r *rig, p *sph.Pipe) { r.join(circle(r, &p.N, mm, 5*mm, mm, mm), &p.P) },
		"it runs into elements[0]":       func(r *rig, p *sph.Pipe) { circle(r, &p.N, mm, mm/2, 4*mm) },
		"put a short, full Pipe between": func(r *rig, p *sph.Pipe) { p.Empty = true; r.join(&p.P, &add(r, &sph.FlowSource{}).P) },
		"open a valve or add a Sink":     func(r *rig, p *sph.Pipe) { r.join(&p.P, &add(r, &sph.FlowSource{Flow: 1e-8}).P) },
		"the flow needs too many steps":  func(r *rig, p *sph.Pipe) { r.join(&p.P, &add(r, &sph.PressureSource{Pressure: 1e300}).P) },
		"in a folder that exists": func(r *rig, p *sph.Pipe) {
			r.join(&p.N, &add(r, &sph.Camera{File: filepath.Join(t.TempDir(), "no", "x.png")}).P)
		},
		"add a Bend that levels the chan": func(r *rig, p *sph.Pipe) {
			bend, tank := add(r, &sph.Bend{Width: mm, Height: mm, Turn: sph.Up}), sph.Tank{Length: mm, Width: mm, Height: mm}
			r.join(&p.P, &add(r, new(tank)).N, &p.N, &bend.P, &bend.N, &add(r, new(tank)).P)
		},
		"cling to its lid": func(r *rig, p *sph.Pipe) {
			r.join(&p.N, &add(r, &sph.Tank{Length: mm, Width: mm, Height: mm, Level: mm}).P)
		},
		"its flow is +Inf": func(r *rig, p *sph.Pipe) {
			pump := add(r, &sph.DrivenFlow{})
			r.join(&p.P, &pump.P)
			tie(r, &pump.In, sph.Flow(math.Inf(1)))
		},
	} {
		r := newRig(0.01)
		pipe := newPipe(r, 2*mm)
		r.join(&pipe.P)
		spoil(r, pipe)
		sim, err := kernel.New(r, kernel.Options{})
		if err == nil {
			err = sim.AdvanceTo(1)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		t.Log(err)
	}
}

func TestALoopThatClosesIsAccepted(t *testing.T) {
	r := newRig(0.01)
	pipe := newPipe(r, 0.7*mm)
	r.join(circle(r, &pipe.N, 1.1*mm, 1.3*mm, 1.1*mm, 0.6*mm), &pipe.P)
	start(t, r)
	expectWithin(t, "the volume", volumeOf(r.fluid.Scene(), nil), 8.8*mm*mm*mm, 1e-4)
}

func TestAFlowTooFastForTheParticlesIsLoggedOnce(t *testing.T) {
	for pressure, want := range map[unit.Pressure]int{0.1: 0, 100: 1} { // Reynolds numbers of about 4 and 400
		r := newRig(1e-3)
		r.fluid.Viscosity, r.settings.Resolution = 1e-3, 4
		pipe := newPipe(r, 2*mm)
		r.join(&add(r, &sph.PressureSource{Pressure: pressure}).P, &pipe.P, &pipe.N, &add(r, &sph.Sink{}).P)
		var log strings.Builder
		sim, err := kernel.New(r, kernel.Options{Log: func(_, message string) { log.WriteString(message) }})
		if err != nil {
			t.Fatal(err)
		}
		advance(t, sim, 0.03)
		if got := strings.Count(log.String(), "raise the Resolution"); got != want {
			t.Errorf("at %v, the log is %q", pressure, log.String())
		}
	}
}
