package importer_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/fmi/internal/testfmu"
)

var versions = []fmi.Version{2, 3}

func open(t testing.TB, version fmi.Version, faults string, edits ...string) *importer.FMU {
	fmu := must(importer.Open(testfmu.Pack(t, testfmu.Files(t, version, faults, edits...))))
	t.Cleanup(func() { fmu.Close() })
	return fmu
}

type running struct {
	*importer.Instance
	fmu *importer.FMU
}

func start(fmu *importer.FMU, o importer.Options) running {
	in := must(fmu.Instantiate(o))
	check(in.EnterInitialization(0, math.Inf(1), 0))
	check(in.ExitInitialization())
	return running{in, fmu}
}

func (r running) get(name string) *importer.Value {
	g := must(r.Group(r.fmu.Index.Name(name)))
	check(g.Get())
	return &g.Values[0]
}

func (r running) set(name, text string) {
	g := must(r.Group(r.fmu.Index.Name(name)))
	check(g.Values[0].SetText(0, text))
	check(g.Set())
}

func (r running) expectX(t testing.TB, want float64) {
	t.Helper()
	if got := r.get("x").Float(0); !(math.Abs(got-want) < 1e-14) {
		t.Errorf("x is %v, want %v", got, want)
	}
}

func expectError(t testing.TB, err error, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got the error %v, want one with %q", err, text)
		}
	}
}

func TestEveryTypeComesBackAtItsLimitsInOneGroup(t *testing.T) {
	common := map[string]string{"u": "-1.7976931348623157e+308", "Int32": "-2147483648", "Boolean": "true", "String": "größer, \"€\""}
	only3 := map[string]string{
		"Float32": "0.1", "Int8": "-128", "UInt8": "255", "Int16": "-32768", "UInt16": "65535", "UInt32": "4294967295",
		"Int64": "-9223372036854775807", "UInt64": "18446744073709551615", "Binary": "00ff00",
	}
	for _, version := range versions {
		if version == 3 {
			maps.Copy(common, only3)
		}
		r := start(open(t, version, ""), importer.Options{})
		var variables []*fmi.Variable
		for name := range common {
			variables = append(variables, r.fmu.Index.Name(name))
		}
		in, out := must(r.Group(variables...)), must(r.Group(variables...))
		for i, v := range variables {
			check(in.Values[i].SetText(0, common[v.Name]))
		}
		check(errors.Join(in.Set(), out.Get()))
		for i, v := range variables {
			if got := out.Values[i].Text(0); got != common[v.Name] {
				t.Errorf("FMI %d: %s is %s, want %s", version, v.Name, got, common[v.Name])
			}
		}
		// The enumeration shares its place with the integer through whose function it must travel.
		if got, want := r.get("Enumeration").Text(0), common[map[fmi.Version]string{2: "Int32", 3: "Int64"}[version]]; got != want {
			t.Errorf("FMI %d: the enumeration is %s, want %s", version, got, want)
		}
		if r.get("inner.u").Text(0) != common["u"] {
			t.Errorf("FMI %d: the alias has another value", version)
		}
	}
}

func TestTextThatDoesNotFitIsRefusedAndChangesNothing(t *testing.T) {
	r := start(open(t, 3, ""), importer.Options{})
	for name, text := range map[string]string{"Int8": "128", "UInt16": "-1", "Int32": "1.5", "Float32": "1e39", "Boolean": "2", "Binary": "abc", "String": "a\x00"} {
		value := r.get(name)
		before := value.Text(0)
		if expectError(t, value.SetText(0, text), name); value.Text(0) != before {
			t.Errorf("%s became %s", name, value.Text(0))
		}
	}
}

func TestAnyStepsAndRollbacksFollowTheClosedForm(t *testing.T) {
	for _, version := range versions {
		fmu := open(t, version, "")
		rapid.Check(t, func(t *rapid.T) {
			r := start(fmu, importer.Options{})
			defer func() { r.Free() }()
			time, savedTime, state := 0.0, 0.0, must(r.Save(nil))
			for range 20 {
				switch rapid.IntRange(0, 4).Draw(t, "action") {
				case 0:
					state, savedTime = must(r.Save(state)), time
				case 1:
					check(r.Restore(state))
					time = savedTime
				case 2:
					data := must(r.Serialize([]byte("x"), state))
					r.Free()
					r = start(fmu, importer.Options{})
					state, time = must(r.Deserialize(data[1:])), savedTime
					check(r.Restore(state))
				default:
					time = must(r.DoStep(time, rapid.Float64Range(1e-3, 0.2).Draw(t, "size"))).Time
				}
				if got := r.get("x").Float(0); math.Abs(got-math.Exp(-time)) > 1e-14 {
					t.Fatalf("x(%v) is %v", time, got)
				}
			}
		})
	}
}

func TestTheStepPathAllocatesNothing(t *testing.T) {
	r := start(open(t, 3, ""), importer.Options{EventMode: true})
	g, time := must(r.Group(r.fmu.Index.Name("u"), r.fmu.Index.Name("Int8"), r.fmu.Index.Name("Boolean"))), 0.0
	if n := testing.AllocsPerRun(100, func() {
		check(g.Set())
		time = must(r.DoStep(time, 1e-3)).Time
		check(r.EnterEventMode())
		must(r.UpdateDiscreteStates())
		check(r.EnterStepMode())
		check(g.Get())
	}); n != 0 {
		t.Errorf("a step allocates %v times", n)
	}
}

func TestARequestToStopIsTheSameInBothVersions(t *testing.T) {
	for _, version := range versions {
		r := start(open(t, version, ""), importer.Options{})
		if step := must(r.DoStep(0, 7)); step != (importer.Step{Time: 5, Early: true, Terminate: true}) {
			t.Errorf("FMI %d: the step gave %+v", version, step)
		}
		check(r.Reset())
		r.expectX(t, 1)
	}
}

func TestEventsAndClocks(t *testing.T) {
	r := start(open(t, 3, "", testfmu.WithClock...), importer.Options{EventMode: true, EarlyReturn: true})
	clock := r.fmu.Index.Name("clock")
	check(r.SetInterval(clock, 0.125))
	if interval, qualifier, err := r.Interval(clock); interval != 0.125 || qualifier != importer.IntervalChanged || must(r.Shift(clock)) != 0.05 {
		t.Errorf("the interval is %v, %v, %v", interval, qualifier, err)
	}
	if update := must(r.UpdateDiscreteStates()); update != (importer.Update{NextEvent: 0.25}) {
		t.Errorf("the first update gave %+v", update)
	}
	if step := must(r.DoStep(0, 1)); step != (importer.Step{Time: 0.25, Early: true, Event: true}) {
		t.Errorf("the step gave %+v", step)
	}
	r.set("clock", "true")
	if !r.get("clock").Bool(0) || !math.IsInf(must(r.UpdateDiscreteStates()).NextEvent, 1) || r.get("ticks").Int(0) != 1 {
		t.Error("the clock did not tick, or an event is foreseen")
	}
	old := start(open(t, 2, ""), importer.Options{EventMode: true})
	if expectError(t, old.EnterEventMode(), "FMI 2.0 has no"); old.EventMode() {
		t.Error("FMI 2.0 uses Event Mode")
	}
}

func TestAnFMUThatRefusesItsDeclaredEventModeRunsWithout(t *testing.T) {
	var warning string
	r := start(open(t, 3, "no-events"), importer.Options{EventMode: true, EarlyReturn: true, Log: func(m importer.Message) { warning = m.Text }})
	if step := must(r.DoStep(0, 1)); r.EventMode() || step.Time != 1 || !strings.HasSuffix(warning, "runs without: no Event Mode") {
		t.Errorf("the step gave %+v after the warning %q", step, warning)
	}
}

func TestArraysFollowTheirStructuralParameter(t *testing.T) {
	r := start(open(t, 3, ""), importer.Options{})
	small := must(r.Save(nil))
	check(r.EnterConfiguration())
	r.set("size", "5")
	check(r.ExitConfiguration())
	g := must(r.Group(r.fmu.Index.Name("vector"), r.fmu.Index.Name("u")))
	g.Values[0].SetFloat(4, 7)
	g.Values[1].SetFloat(0, 9)
	check(g.Set())
	if v := r.get("vector"); !slices.Equal(v.Shape, []int{5}) || v.Float(4) != 7 || r.get("u").Float(0) != 9 {
		t.Errorf("the vector has the shape %v", v.Shape)
	}
	if check(r.Restore(small)); r.get("vector").Len() != 2 {
		t.Error("a restored state did not bring its size back")
	}
	r.set("size", "100000000000")
	_, err := r.Group(r.fmu.Index.Name("vector"))
	expectError(t, err, "vector", "limit")
}

func TestAFailureCarriesTheFMUsReason(t *testing.T) {
	for _, version := range versions {
		for fault, status := range map[string]importer.Status{"discard": importer.Discard, "error no-environment": importer.Error, "fatal": importer.Fatal} {
			r := start(open(t, version, fault), importer.Options{})
			must(r.DoStep(0, 0.5))
			_, err := r.DoStep(0.5, 0.5)
			failure, _ := errors.AsType[*importer.CallError](err)
			if failure == nil || failure.Status != status || !strings.HasSuffix(failure.Function, "DoStep") || failure.Reason == "" {
				t.Fatalf("FMI %d, %s: got %v", version, fault, err)
			}
			if version == 2 && !strings.HasSuffix(failure.Reason, "(100%)") {
				t.Errorf("the format was not expanded in %q", failure.Reason)
			}
			if err := r.Reset(); (err != nil) != (status == importer.Fatal) {
				t.Errorf("a reset after %v gave %v", status, err)
			}
		}
	}
	r := start(open(t, 3, "fussy"), importer.Options{})
	r.set("u", "1")
	_, err := r.DoStep(0, 1)
	expectError(t, err, "fmi3DoStep gave Error: u must be zero")
	state := must(r.Save(nil))
	expectError(t, start(r.fmu, importer.Options{}).Restore(state), "another instance")
	r.Free()
	r.Free()
	state.Free()
	expectError(t, r.Terminate(), "freed")
}

func TestAFloodOfMessagesIsBoundedAndCannotSteerATerminal(t *testing.T) {
	var messages []importer.Message
	r := start(open(t, 3, "chatty"), importer.Options{Log: func(m importer.Message) { messages = append(messages, m) }})
	must(r.DoStep(0, 0.1))
	last := messages[len(messages)-1]
	if want := fmt.Sprint(100000-len(messages)+1, " more"); !strings.HasPrefix(last.Text, want) || strings.Contains(messages[0].Text, "\x1b") {
		t.Errorf("%d messages, from %q to %q", len(messages), messages[0].Text, last.Text)
	}
}

func TestOncePerProcessGivesEachInstanceACopy(t *testing.T) {
	for _, version := range versions {
		undeclared := open(t, version, "single")
		start(undeclared, importer.Options{})
		_, err := undeclared.Instantiate(importer.Options{})
		expectError(t, err, "lag.fmu", "there is an instance already")

		fmu := open(t, version, "single static", "<CoSimulation", `<CoSimulation canBeInstantiatedOnlyOncePerProcess="true"`)
		var all sync.WaitGroup
		for i := range 4 {
			all.Go(func() {
				r := start(fmu, importer.Options{})
				defer r.Free()
				r.set("u", fmt.Sprint(i))
				for k := range 100 {
					must(r.DoStep(float64(k)/100, 0.01))
				}
				r.expectX(t, float64(i)+float64(1-i)*math.Exp(-1))
			})
		}
		all.Wait()
	}
}

func TestOwnThreadServesCallersOnAnyThread(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	for _, own := range []bool{false, true} {
		r, result := start(open(t, 3, "one-thread"), importer.Options{OwnThread: own}), make(chan error)
		go func() {
			_, err := r.DoStep(0, 1)
			result <- err
		}()
		if err := <-result; (err == nil) != own {
			t.Errorf("with OwnThread %v, a step from another thread gave %v", own, err)
		}
	}
}

func TestResourcesAreFoundInAnOddFolderAndRemovedWithTheFMU(t *testing.T) {
	for _, version := range versions {
		fmu, temporary := open(t, version, ""), filepath.Join(t.TempDir(), "é 100% #1")
		check(os.Mkdir(temporary, 0o700))
		t.Setenv("TMPDIR", temporary)
		folder := start(fmu, importer.Options{}).get("resources").Text(0)
		if version == 2 {
			folder = must(url.Parse(folder)).Path + "/"
		}
		if note, err := os.ReadFile(folder + "note.txt"); string(note) != "note" {
			t.Errorf("FMI %d: %v", version, err)
		}
		if check(fmu.Close()); len(must(os.ReadDir(temporary))) > 0 {
			t.Error("Close has left files behind")
		}
	}
}

func BenchmarkSetStepGet(b *testing.B) {
	r := start(open(b, 3, ""), importer.Options{})
	in, out, time := must(r.Group(r.fmu.Index.Name("u"))), must(r.Group(r.fmu.Index.Name("x"))), 0.0
	for b.Loop() {
		check(in.Set())
		time = must(r.DoStep(time, 1e-9)).Time
		check(out.Get())
	}
}
