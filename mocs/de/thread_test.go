package de_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/unit"
	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
)

func thread(body func(*bench, *de.Thread)) func(*bench, *de.Setup) {
	return func(b *bench, s *de.Setup) { s.Thread(func(t *de.Thread) { body(b, t) }) }
}

func TestThreadsWait(t *testing.T) {
	play(t, []scenario{
		{"for times", "a@0 b@1 c@3.5", thread(func(b *bench, t *de.Thread) {
			b.note("a")
			t.WaitFor(1)
			b.note("b")
			t.WaitFor(2.5)
			b.note("c")
		})},
		{"for a delta cycle", "0@0 7@0", thread(func(b *bench, t *de.Thread) {
			b.A.Write(7)
			b.note(b.A.Read())
			t.WaitFor(0)
			b.note(b.A.Read())
		})},
		{"for any and for all", "any@1 all@4", thread(func(b *bench, t *de.Thread) {
			b.E.NotifyAfter(1)
			b.F.NotifyAfter(2)
			t.Wait(&b.E, &b.F)
			b.note("any")
			b.E.NotifyAfter(3)
			t.WaitAll(&b.E, &b.F)
			b.note("all")
		})},
		{"with a timeout", "false@1 true@4 true@5", thread(func(b *bench, t *de.Thread) {
			b.E.NotifyAfter(1)
			b.note(t.WaitFor(2, &b.E))
			b.note(t.WaitFor(3, &b.E))
			b.note(t.WaitFor(1))
		})},
		{"for static triggers, which do not cut a delay short", "edge@1 slept@4.5 edge@5", func(b *bench, s *de.Setup) {
			s.Every(1, func() { b.Flag.Write(!b.Flag.Read()) })
			s.Thread(func(t *de.Thread) {
				t.Wait()
				b.note("edge")
				t.WaitFor(3.5)
				b.note("slept")
				t.Wait()
				b.note("edge")
			}, de.Rising(&b.Flag))
		}},
		{"for ever", "", thread(func(b *bench, t *de.Thread) { b.note(t.WaitFor(1e30)) })},
	})
}

func TestSleepersWakeByTimeAndThenInTheOrderInWhichTheyBegan(t *testing.T) {
	type waking struct{ at, began, thread int }
	rapid.Check(t, func(t *rapid.T) {
		delays := rapid.SliceOfN(rapid.SliceOfN(rapid.OneOf(rapid.IntRange(1, 4), rapid.IntRange(1, 900)), 0, 12), 1, 40).Draw(t, "delays")
		start := rapid.IntRange(-8, 2).Draw(t, "start")
		var got, want []waking
		began := 0
		sim, err := kernel.New(&bench{setup: func(b *bench, s *de.Setup) {
			for i, own := range delays {
				s.Thread(func(t *de.Thread) {
					due := start
					for _, delay := range own {
						began, due = began+1, due+delay
						mine := began
						want = append(want, waking{due, mine, i})
						t.WaitFor(unit.Time(delay))
						got = append(got, waking{int(b.Now()), mine, i})
					}
				})
			}
		}}, kernel.Options{Start: unit.Time(start)})
		if err != nil {
			t.Fatal(err)
		}
		defer sim.Close()
		if err := sim.AdvanceTo(20_000); err != nil {
			t.Fatal(err)
		}
		slices.SortStableFunc(want, func(a, b waking) int { return a.at - b.at })
		if !slices.Equal(got, want) {
			t.Errorf("woke as %v, want %v", got, want)
		}
	})
}

func TestFailuresInThreadsNameThePlace(t *testing.T) {
	var none map[int]int
	for want, body := range map[string]func(*bench, *de.Thread){
		"at t = 2 s: bench: panic at thread_test.go:": func(_ *bench, t *de.Thread) { t.WaitFor(2); none[0] = 1 },
		"bench: too hot":        func(b *bench, _ *de.Thread) { b.Failf("too hot") },
		"bench: runtime.Goexit": func(*bench, *de.Thread) { runtime.Goexit() },
		"cannot wait for -1 s":  func(_ *bench, t *de.Thread) { t.WaitFor(-1) },
		"Wait has no trigger":   func(_ *bench, t *de.Thread) { t.Wait() },
		"WaitAll has no":        func(_ *bench, t *de.Thread) { t.WaitAll() },
	} {
		wantError(t, &bench{setup: thread(body)}, want)
	}
	wantError(t, &bench{setup: func(b *bench, s *de.Setup) {
		var other *de.Thread
		s.Thread(func(t *de.Thread) { other = t; t.Wait(&b.E) })
		s.Every(1, func() { other.WaitFor(1) })
	}}, "at t = 1 s", "only in its own function")
}

func TestCloseEndsThreadsWhateverTheyDo(t *testing.T) {
	before := runtime.NumGoroutine()
	b := &bench{setup: func(b *bench, s *de.Setup) {
		s.Thread(func(t *de.Thread) {
			defer b.note("waited again")
			defer t.WaitFor(1)
			t.Wait(&b.E)
		})
		s.Thread(func(t *de.Thread) {
			defer func() { panic("untidy") }()
			t.Wait(&b.E)
		})
		s.Thread(func(t *de.Thread) {
			defer b.note("recovered")
			for {
				func() {
					defer func() { _ = recover() }()
					t.WaitFor(1)
				}()
			}
		})
	}}
	err := mustRun(t, b, 3).Close()
	if err == nil || !strings.Contains(err.Error(), "panic at thread_test.go") || !strings.Contains(err.Error(), "untidy") {
		t.Errorf("Close gave %v", err)
	}
	if got := strings.Join(b.notes, " "); got != "recovered@3 waited again@3" {
		t.Errorf("the deferred calls noted %q", got)
	}
	awaitGoroutines(t, before)
}

func awaitGoroutines(t *testing.T, before int) {
	t.Helper()
	for tries := 0; runtime.NumGoroutine() > before; tries++ { // The carrier ends just after it has reported.
		if time.Sleep(time.Millisecond); tries == 5000 {
			t.Fatalf("%d goroutines are left", runtime.NumGoroutine()-before)
		}
	}
}

type producer struct {
	Gap de.In[bool]
	Out de.FIFOOut[int32]
}

func (p *producer) Setup(s *de.Setup) {
	s.Thread(func(t *de.Thread) {
		for i := int32(1); ; i++ {
			if p.Out.Send(t, i); p.Gap.Read() {
				t.WaitFor(2.5)
			}
		}
	})
}

type consumer struct {
	In  de.FIFOIn[int32]
	Sum de.Out[int32]
}

func (c *consumer) Setup(s *de.Setup) {
	s.Thread(func(t *de.Thread) {
		for {
			t.WaitFor(1)
			c.Sum.Write(c.In.Receive(t) + c.Sum.Read())
		}
	})
}

type handover struct {
	Gap      kernel.In[bool]
	Sum      kernel.Out[int32]
	Producer producer
	Consumer consumer
}

func (h *handover) Connect(w *kernel.Wiring) {
	h.Producer.Out.Capacity = 2
	kernel.Connect(w, &h.Gap, &h.Producer.Gap)
	kernel.Connect(w, &h.Producer.Out, &h.Consumer.In)
	kernel.Connect(w, &h.Consumer.Sum, &h.Sum)
}

func TestThreadsGoOnUnderAnyLockToAnOSThread(t *testing.T) {
	h := &handover{}
	sim := mustRun(t, h, 0)
	defer sim.Close()
	for step := 1; step <= 20; step++ {
		done := make(chan error)
		go func() {
			if step%3 > 0 {
				runtime.LockOSThread()
			}
			done <- sim.AdvanceTo(unit.Time(step))
		}()
		if err := <-done; err != nil || int(h.Consumer.Sum.Read()) != step*(step+1)/2 {
			t.Fatalf("step %d: the sum is %d, the error %v", step, h.Consumer.Sum.Read(), err)
		}
	}
}

func TestAModelWithThreadsKeepsAllPromisesButSaving(t *testing.T) {
	if err := modeltest.Check(func() any { return &handover{} }, modeltest.Trial{Stop: 30, Unsavable: true}); err != nil {
		t.Error(err)
	}
	sim := mustRun(t, &handover{}, 1)
	defer sim.Close()
	if _, err := sim.Save(nil); err == nil || !strings.Contains(err.Error(), "producer: it has a thread") {
		t.Errorf("Save gave %v", err)
	}
}

type trafficLight struct {
	kernel.Context
	Button de.In[bool]
}

func (l *trafficLight) Setup(s *de.Setup) { s.Thread(l.run) }

func (l *trafficLight) run(t *de.Thread) {
	for {
		t.WaitFor(60, de.Rising(&l.Button))
		fmt.Println("red at", l.Now())
		t.WaitFor(20)
		fmt.Println("green at", l.Now())
	}
}

func ExampleSetup_Thread() {
	sim, _ := kernel.New(&trafficLight{}, kernel.Options{})
	defer sim.Close()
	_ = sim.AdvanceTo(5)
	_ = sim.Set("button", true)
	_ = sim.AdvanceTo(90)
	// Output:
	// red at 5 s
	// green at 25 s
	// red at 85 s
}
