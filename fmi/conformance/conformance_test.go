package conformance_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/conformance"
	"github.com/fmugen/fmugen/fmi/internal/testfmu"
)

// findings returns the checks that did not pass, as in "reset fail, partition warn", and all details.
func findings(t *testing.T, path string, o conformance.Options) (verdicts, details string) {
	t.Helper()
	results, err := conformance.Run(t.Context(), path, o)
	if err != nil {
		t.Fatal(err)
	}
	var list []string
	for _, r := range results {
		if details += strings.Join(r.Details, "\n") + "\n"; r.Verdict != conformance.Pass {
			list = append(list, fmt.Sprint(r.Check, " ", r.Verdict))
		}
	}
	return strings.Join(list, ", "), details
}

func only(names ...string) conformance.Options { return conformance.Options{Only: names} }

func TestEachFaultIsCaughtByItsCheckAlone(t *testing.T) {
	once := []string{"<CoSimulation", `<CoSimulation canBeInstantiatedOnlyOncePerProcess="true"`}
	fixedStep := []string{`canHandleVariableCommunicationStepSize="true"`, ""}
	ours := []string{`modelName=`, `generationTool="fmugen 1" modelName=`}
	for _, c := range []struct {
		version          fmi.Version
		fault            string
		edits            []string
		options          conformance.Options
		verdicts, detail string
	}{
		{version: 2, detail: "50 steps of 0.02 s"},
		{version: 3, detail: "50 steps of 0.02 s"},
		{version: 2, options: conformance.Options{Stop: 7, Step: 0.25}, detail: "20 steps"}, // It ends the run by itself.
		{version: 3, fault: "needs-ticks", edits: testfmu.WithClock},
		{version: 3, fault: "reset-keeps-input", verdicts: "reset fail", detail: `in the middle of a run, at t = 0 s "z" is`},
		{version: 2, fault: "ignores-size", verdicts: "partition warn", detail: "with more communication points"},
		{version: 3, fault: "one-size", verdicts: "partition fail", options: only("partition"), detail: "the step must be 0.02"},
		{version: 2, fault: "unsaved", verdicts: "rollback fail", options: only("reset", "rollback", "instances"), detail: "after a rollback"},
		{version: 3, fault: "restore-halves", verdicts: "rollback fail", options: only("rollback"), detail: "restored at once"},
		{version: 3, fault: "bytes-lose-x", verdicts: "serialize fail", detail: `"x" is`},
		{version: 2, fault: "static", verdicts: "instances fail", detail: "must declare canBeInstantiatedOnlyOncePerProcess"},
		{version: 3, fault: "single", verdicts: "instances fail", detail: "the second cannot start"},
		{version: 2, fault: "feedthrough", verdicts: "dependencies fail", detail: `"u" is not among the dependencies of "x"`},
		{version: 3, edits: []string{`dependencies="1"`, `dependencies=""`}, options: only("dependencies"), verdicts: "dependencies fail", detail: "changes at t = 0.02 s"},
		{version: 3, edits: []string{`dependencies="1 4"`, `dependencies="4"`}, options: only("dependencies"), verdicts: "dependencies fail", detail: "in Initialization Mode"},
		{version: 2, fault: "other-start", options: only("starts"), verdicts: "starts fail", detail: `"gain" starts at "3"`},
		{version: 3, fault: "no-events", options: only("starts"), verdicts: "starts fail", detail: "declares Event Mode"},
		{version: 3, fault: "nan", options: only("run"), verdicts: "run warn", detail: `at t = 0.52 s "x" is NaN`},
		{version: 3, fault: "restless", edits: testfmu.WithClock, options: only("run"), verdicts: "run fail", detail: "does not settle"},
		{version: 2, fault: "error", options: only("run", "reset"), verdicts: "run fail, reset skip", detail: "the solver gave up"},
		{version: 2, fault: "error", options: only("reset"), verdicts: "reset fail", detail: `builds on the check "run", which fails`},

		// What the standard allows, or a solver's tolerance explains, is no failure of a foreign FMU.
		{version: 2, fault: "static single", edits: once, detail: "its own copy"},
		{version: 2, fault: "one-size", edits: fixedStep, verdicts: "partition skip"},
		{version: 3, fault: "fussy", verdicts: "dependencies skip", detail: "inputs are held"},
		{version: 3, fault: "random", edits: []string{`name="ticks"`, `name="ticks" causality="output"`}, options: only("repeat", "reset"), verdicts: "repeat warn, reset skip"},
		{version: 3, fault: "restarts", options: only("rollback", "serialize"), verdicts: "rollback warn", detail: "results differ by"},
		{version: 3, fault: "restarts", edits: ours, options: only("serialize"), verdicts: "serialize fail"},
		{version: 3, fault: "ignores-size", options: conformance.Options{Strict: true, Only: []string{"partition"}}, verdicts: "partition fail"},
		{version: 3, fault: "fussy", options: conformance.Options{Only: []string{"run"}, Values: map[string]string{"u": "1", "size": "3", "vector": "1,2,3"}}, verdicts: "run fail", detail: "u must be zero"},
	} {
		t.Run(fmt.Sprint(c.version, c.fault), func(t *testing.T) {
			t.Parallel()
			verdicts, details := findings(t, testfmu.Pack(t, testfmu.Files(t, c.version, c.fault, c.edits...)), c.options)
			if verdicts != c.verdicts || !strings.Contains(details, c.detail) {
				t.Errorf("got %q, want %q with %q in:\n%s", verdicts, c.verdicts, c.detail, details)
			}
		})
	}
}

func TestACrashOrHangIsOneFailureAndLeavesNothing(t *testing.T) {
	for fault, want := range map[string]string{
		"segfault":      "the FMU crashed (SIGSEGV: segmentation violation) while stepping from t = 0.5 s by 0.02 s",
		"exit":          "the FMU ended the process (exit status 7) while stepping from t = 0.5 s by 0.02 s\nit printed: no licence",
		"crash-in-free": "the FMU crashed (SIGABRT: abort) while freeing",
		"hang":          "the FMU gave no answer for 1s while",
	} {
		path, temporary, o := testfmu.Pack(t, testfmu.Files(t, 3, fault)), t.TempDir(), only("description", "run")
		t.Setenv("TMPDIR", temporary)
		if fault == "hang" {
			o.Timeout = time.Second
		}
		verdicts, details := findings(t, path, o)
		if left, _ := os.ReadDir(temporary); verdicts != "run fail" || !strings.Contains(details, want) || len(left) > 0 {
			t.Errorf("%s: got %q, left %v, and wanted %q in:\n%s", fault, verdicts, left, want, details)
		}
	}
}

func TestFaultsOfTheDescription(t *testing.T) {
	for _, c := range [][4]string{
		{`modelIdentifier="lag"`, `modelIdentifier="la g"`, "fail", "not a name in C"},
		{`canGetAndSetFMUState="true"`, ``, "fail", "can serialize a state, but"},
		{`name="gain"`, `name="x"`, "fail", `two variables have the name "x"`},
		{`name="ticks" valueReference="23"`, `name="ticks" valueReference="4"`, "fail", "same value reference, 4"},
		{`causality="independent"`, ``, "fail", "0 variables are independent"},
		{`causality="parameter" start="2"`, `causality="parameter"`, "fail", `"gain" needs a start value`},
		{`causality="parameter" start="2"`, `causality="parameter" start="two"`, "fail", "is no Float64"},
		{`causality="parameter"`, `causality="parameter" variability="continuous"`, "fail", "does not allow"},
		{`causality="parameter"`, `causality="parameter" initial="approx"`, "fail", "cannot have"},
		{`<Output valueReference="2" dependencies=""/>`, ``, "fail", `the output "x" is missing`},
		{`<Output valueReference="2"`, `<Output valueReference="4"/><Output valueReference="2"`, "fail", "is no output"},
		{`<Dimension valueReference="21"/>`, `<Dimension valueReference="4"/>`, "fail", "a dimension of"},
		{` declaredType="Choice"`, ``, "fail", "no declared type"},
		{`name="ticks"`, `name="ticks" clocks="1"`, "fail", "no clock"},
		{`<Unit name="V">`, `<Unit name="W">`, "warn", `the unit "V" of "u" is not defined`},
		{`min="-10"`, `min="10"`, "warn", "outside its range"},
		{`<InitialUnknown valueReference="3" dependencies="1 4"/>`, ``, "warn", "initial unknowns"},
		{`hasEventMode="true"`, `hasEventMode="True"`, "warn", "neither true nor false"},
	} {
		description, err := testfmu.Description(3, "", c[0], c[1])
		if err != nil {
			t.Fatal(err)
		}
		verdicts, details := findings(t, testfmu.Pack(t, map[string][]byte{"modelDescription.xml": description}), only("description"))
		if verdicts != "description "+c[2] || !strings.Contains(details, c[3]) {
			t.Errorf("with %s got %q, want %s with %q in:\n%s", c[1], verdicts, c[2], c[3], details)
		}
	}
}

func TestFaultsOfTheArchive(t *testing.T) {
	files := testfmu.Files(t, 3, "")
	files["sources/lag.c"] = nil
	path := testfmu.Pack(t, files)
	if verdicts, details := findings(t, path, only("archive")); verdicts != "archive warn" || !strings.Contains(details, "buildDescription.xml") {
		t.Errorf("sources alone gave %q:\n%s", verdicts, details)
	}
	data, _ := os.ReadFile(path)
	data[bytes.Index(data, []byte("resources/note.txt"))+len("resources/note.txt")+2] ^= 1
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	if verdicts, details := findings(t, path, only("archive")); verdicts != "archive fail" || !strings.Contains(details, `note.txt" is damaged`) {
		t.Errorf("a flipped bit gave %q:\n%s", verdicts, details)
	}
	path = testfmu.Pack(t, map[string][]byte{"modelDescription.xml": files["modelDescription.xml"]})
	if verdicts, details := findings(t, path, only("archive", "run")); verdicts != "archive fail, run fail" || !strings.Contains(details, "no binary for this platform") {
		t.Errorf("no binary gave %q:\n%s", verdicts, details)
	}
}
