package de_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

func TestSignalsChangeBetweenDeltaCycles(t *testing.T) {
	play(t, []scenario{
		{"a write is seen one cycle later", "0@0 0@0 1@0", func(b *bench, s *de.Setup) {
			s.OnStart(func() { b.A.Write(1); b.note(b.A.Read()) })
			s.On(func() { b.note(b.A.Read()) }, &b.A)
		}},
		{"two methods exchange values", "[2 1]@2", func(b *bench, s *de.Setup) {
			s.OnStart(func() { b.A.Write(1); b.B.Write(2) })
			b.at(s, 1, func() { b.A.Write(b.B.Read()) })
			b.at(s, 1, func() { b.B.Write(b.A.Read()) })
			b.at(s, 2, func() { b.note([]int{b.A.Read(), b.B.Read()}) })
		}},
		{"the last write stands, and only a change wakes", "0@0 4@2", func(b *bench, s *de.Setup) {
			s.On(func() { b.note(b.A.Read()) }, &b.A)
			b.at(s, 1, func() { b.A.Write(3); b.A.Write(0) })
			b.at(s, 2, func() { b.A.Write(3); b.A.Write(4) })
		}},
		{"two triggers in one cycle wake once", "run@0 run@1", func(b *bench, s *de.Setup) {
			s.On(b.noting("run"), &b.A, &b.B, &b.A)
			b.at(s, 1, func() { b.A.Write(1); b.B.Write(1) })
		}},
		{"a method hears its own write", "0@0 1@0 2@0", func(b *bench, s *de.Setup) {
			s.On(func() { b.note(b.A.Read()); b.A.Write(min(b.A.Read()+1, 2)) }, &b.A)
		}},
		{"edges", "rise@3 fall@6 rise@9", func(b *bench, s *de.Setup) {
			s.Every(3, func() { b.Flag.Write(!b.Flag.Read()) })
			s.On(b.noting("rise"), de.Rising(&b.Flag))
			s.On(b.noting("fall"), de.Falling(&b.Flag))
		}},
	})
}

// replay writes one value a second, and counts the changes that it hears.
type replay[T comparable] struct {
	out     de.Out[T]
	values  []T
	changes int
}

func (r *replay[T]) Setup(s *de.Setup) {
	s.Every(1, func() { r.out.Write(r.values[0]); r.values = r.values[1:] })
	s.On(func() { r.changes++ }, &r.out)
}

func wantTwoChanges[T comparable](t *testing.T, v T) {
	t.Helper()
	var zero T
	r := &replay[T]{values: []T{zero, v, v, zero}}
	sim := mustRun(t, r, 3)
	got := r.out.Read()
	if err := sim.AdvanceTo(4); err != nil || got != v || r.changes-1 != 2 {
		t.Errorf("%T: value %v, %d changes, error %v", v, got, r.changes-1, err)
	}
}

func TestSignalsOfEveryWidthNoticeChanges(t *testing.T) {
	type onOff bool
	wantTwoChanges(t, true)
	wantTwoChanges(t, onOff(true))
	wantTwoChanges(t, int8(math.MinInt8))
	wantTwoChanges(t, int16(math.MinInt16))
	wantTwoChanges(t, int32(math.MinInt32))
	wantTwoChanges(t, int64(math.MinInt64))
	wantTwoChanges(t, float32(0.5))
	wantTwoChanges(t, math.Inf(1))
	wantTwoChanges(t, "text")
	wantTwoChanges(t, struct{ a, b int }{b: 1})
}

func TestNegativeZeroIsKeptButIsNoChange(t *testing.T) {
	r := &replay[float64]{values: []float64{math.Copysign(0, -1)}}
	if mustRun(t, r, 1); !math.Signbit(r.out.Read()) || r.changes != 1 {
		t.Errorf("value %v after %d runs", r.out.Read(), r.changes)
	}
}

func TestNaNIsRefusedInAnyType(t *testing.T) {
	wantError(t, &replay[float32]{values: []float32{float32(math.NaN())}}, "out: the value is not a number")
	wantError(t, &replay[[2]float64]{values: [][2]float64{{0, math.NaN()}}}, "out: the value is not a number")
}

type ticker struct {
	Clock de.Out[kernel.Ticks]
	heard int
}

func (m *ticker) Setup(s *de.Setup) {
	s.Every(2, func() { de.Tick(&m.Clock) })
	s.On(func() { m.heard++ }, &m.Clock)
}

func TestAClockPortWakesOnlyWhenItTicks(t *testing.T) {
	m := &ticker{}
	if mustRun(t, m, 7); m.Clock.Read() != 3 || m.heard != 3 {
		t.Errorf("%d ticks and %d runs, want 3 of each", m.Clock.Read(), m.heard)
	}
}
