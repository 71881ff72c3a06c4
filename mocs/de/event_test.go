package de_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/de"
)

// notifying writes 1 to A at 1 s and calls notify. The notes show when E occurs, and whether A has changed by then.
func notifying(notify func(e *de.Event)) func(*bench, *de.Setup) {
	return func(b *bench, s *de.Setup) {
		s.On(func() { b.note(b.A.Read()) }, &b.E)
		b.at(s, 1, func() { b.A.Write(1); notify(&b.E) })
	}
}

func TestTheEarlierNotificationStands(t *testing.T) {
	play(t, []scenario{
		{"immediate", "0@1", notifying(func(e *de.Event) { e.Notify() })},
		{"delta", "1@1", notifying(func(e *de.Event) { e.NotifyDelta() })},
		{"no delay", "1@1", notifying(func(e *de.Event) { e.NotifyAfter(0) })},
		{"timed", "1@3", notifying(func(e *de.Event) { e.NotifyAfter(2) })},
		{"never", "", notifying(func(e *de.Event) { e.NotifyAfter(unit.Time(math.Inf(1))) })},
		{"late, early", "1@3", notifying(func(e *de.Event) { e.NotifyAfter(5); e.NotifyAfter(2) })},
		{"early, late", "1@3", notifying(func(e *de.Event) { e.NotifyAfter(2); e.NotifyAfter(5) })},
		{"timed, delta", "1@1", notifying(func(e *de.Event) { e.NotifyAfter(2); e.NotifyDelta() })},
		{"delta, timed", "1@1", notifying(func(e *de.Event) { e.NotifyDelta(); e.NotifyAfter(2) })},
		{"timed, immediate", "0@1", notifying(func(e *de.Event) { e.NotifyAfter(2); e.Notify() })},
		{"delta, immediate", "0@1", notifying(func(e *de.Event) { e.NotifyDelta(); e.Notify() })},
		{"immediate, timed", "0@1 1@3", notifying(func(e *de.Event) { e.Notify(); e.NotifyAfter(2) })},
		{"timed, cancel", "", notifying(func(e *de.Event) { e.NotifyAfter(2); e.Cancel() })},
		{"delta, cancel", "", notifying(func(e *de.Event) { e.NotifyDelta(); e.Cancel() })},
		{"immediate, cancel", "0@1", notifying(func(e *de.Event) { e.Notify(); e.Cancel() })},
		{"delta, cancel, timed", "1@6", notifying(func(e *de.Event) { e.NotifyDelta(); e.Cancel(); e.NotifyAfter(5) })},
		{"delta, cancel, delta", "1@1", notifying(func(e *de.Event) { e.NotifyDelta(); e.Cancel(); e.NotifyDelta() })},
	})
}

func TestWhomAnEventWakes(t *testing.T) {
	play(t, []scenario{
		{"not the method that notifies at once", "self@1", func(b *bench, s *de.Setup) {
			b.E.NotifyAfter(1)
			s.On(func() { b.note("self"); b.E.Notify() }, &b.E)
		}},
		{"a method that has run in this cycle, again", "first@1 second@1 first@1", func(b *bench, s *de.Setup) {
			b.E.NotifyAfter(1)
			s.On(b.noting("first"), &b.E, &b.F)
			s.On(func() { b.note("second"); b.F.Notify() }, &b.E)
		}},
		{"a method that is yet to run, once", "first@1 second@1", func(b *bench, s *de.Setup) {
			b.E.NotifyAfter(1)
			s.On(func() { b.note("first"); b.F.Notify() }, &b.E)
			s.On(b.noting("second"), &b.E, &b.F)
		}},
		{"ties in the order of notification", "f@1 e@1", func(b *bench, s *de.Setup) {
			s.On(b.noting("e"), &b.E)
			s.On(b.noting("f"), &b.F)
			b.F.NotifyAfter(1)
			b.E.NotifyAfter(1)
		}},
	})
}

// waiting calls choose in the first activation of a process that is statically sensitive to A.
// E occurs at 2 s and 4 s, F at 5 s, and A changes at 1 s and 8 s.
func waiting(choose func(b *bench, p *de.Process)) func(*bench, *de.Setup) {
	return func(b *bench, s *de.Setup) {
		b.at(s, 2, b.E.Notify)
		b.at(s, 4, b.E.NotifyDelta)
		b.F.NotifyAfter(5)
		b.at(s, 1, func() { b.A.Write(1) })
		b.at(s, 8, func() { b.A.Write(2); b.Flag.Write(true) })
		b.process = s.Process(func() {
			switch {
			case b.Now() == 0:
				choose(b, b.process)
			case b.process.TimedOut():
				b.note("timeout")
			default:
				b.note("run")
			}
		}, &b.A)
	}
}

func TestANextTriggerReplacesTheSensitivityOnce(t *testing.T) {
	play(t, []scenario{
		{"none", "run@1 run@8", waiting(func(*bench, *de.Process) {})},
		{"any", "run@2 run@8", waiting(func(b *bench, p *de.Process) { p.Next(&b.F, &b.E) })},
		{"all", "run@5 run@8", waiting(func(b *bench, p *de.Process) { p.NextAll(&b.E, &b.F, &b.E) })},
		{"an edge", "run@8", waiting(func(b *bench, p *de.Process) { p.Next(de.Rising(&b.Flag)) })},
		{"a delay", "timeout@3 run@8", waiting(func(_ *bench, p *de.Process) { p.NextAfter(3) })},
		{"the delay comes first", "timeout@3 run@8", waiting(func(b *bench, p *de.Process) { p.NextAfter(3, &b.F) })},
		{"the event comes first", "run@2 run@8", waiting(func(b *bench, p *de.Process) { p.NextAfter(3, &b.E) })},
		{"the last choice stands", "timeout@6 run@8", waiting(func(b *bench, p *de.Process) { p.NextAfter(3, &b.E); p.NextAfter(6) })},
		{"a choice withdrawn", "run@1 run@8", waiting(func(_ *bench, p *de.Process) { p.NextAfter(3); p.Next() })},
		{"its own notification", "run@2 run@8", waiting(func(b *bench, p *de.Process) { p.Next(&b.E); b.E.Notify() })},
	})
}
