package de_test

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// bench is a module whose Setup a test supplies. Its methods note what they see.
type bench struct {
	kernel.Context
	A, B    de.Out[int]
	Flag    de.Out[bool]
	E, F    de.Event
	process *de.Process
	notes   []string
	setup   func(*bench, *de.Setup)
}

func (b *bench) Setup(s *de.Setup) { b.setup(b, s) }

func (b *bench) note(what any) {
	b.notes = append(b.notes, fmt.Sprintf("%v@%g", what, float64(b.Now())))
}

func (b *bench) noting(what string) func() { return func() { b.note(what) } }

// at runs the method once, at the time t.
func (b *bench) at(s *de.Setup, t unit.Time, method func()) {
	s.Every(t, func() {
		if b.Now() == t {
			method()
		}
	})
}

func run(model any, stop unit.Time) (*kernel.Sim, error) {
	sim, err := kernel.New(model, kernel.Options{})
	if err != nil {
		return nil, err
	}
	return sim, sim.AdvanceTo(stop)
}

func mustRun(t *testing.T, model any, stop unit.Time) *kernel.Sim {
	t.Helper()
	sim, err := run(model, stop)
	if err != nil {
		t.Fatal(err)
	}
	return sim
}

type scenario struct {
	name, want string
	setup      func(*bench, *de.Setup)
}

// play runs each scenario for 10 s, and compares its notes.
func play(t *testing.T, scenarios []scenario) {
	t.Helper()
	for _, c := range scenarios {
		b := &bench{setup: c.setup}
		mustRun(t, b, 10)
		if got := strings.Join(b.notes, " "); got != c.want {
			t.Errorf("%s: %q, want %q", c.name, got, c.want)
		}
	}
}

func wantError(t *testing.T, model any, parts ...string) {
	t.Helper()
	_, err := run(model, 10)
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q: %v", part, err)
		}
	}
}
