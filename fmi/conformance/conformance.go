// Package conformance checks that a Co-Simulation FMU of any tool does what the standard and its own description say.
// It needs no testing.T, so any program can call it.
//
// Each check that loads the binary runs in a child process, so that a crash or a hang is one failed check.
// The child is the calling program itself: this package's init function takes it over before main or any test begins.
package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fmugen/fmugen/fmi/importer"
)

// Options change how an FMU is checked. The zero value follows its default experiment.
type Options struct {
	Stop, Step float64           // in seconds
	Values     map[string]string // Start values by name, in the form of the XML.
	Seed       uint64            // It chooses the inputs, the extra communication points and the rollbacks.
	Only       []string          // The checks to make, from [Names]; nil means all.
	// Strict makes a failure of every warning and of every differing bit. The results of fmugen's own FMUs are always compared so.
	Strict   bool
	Timeout  time.Duration // The longest wait for one call of the FMU. Zero means a minute.
	Progress func(Result)  `json:"-"` // It gets each result as soon as that is known.
}

// A Verdict is the outcome of a check.
type Verdict string

// The verdicts.
const (
	Pass Verdict = "pass"
	Warn Verdict = "warn" // Importers can cope, or the standard allows it but users would not expect it.
	Fail Verdict = "fail"
	Skip Verdict = "skip" // The FMU does not declare what is checked, or an earlier check has failed.
)

// A Result is the verdict of one check, with the reasons.
type Result struct {
	Check   string
	Verdict Verdict
	Details []string `json:",omitempty"`
}

func verdictf(verdict Verdict, format string, args ...any) Result {
	return Result{Verdict: verdict, Details: []string{fmt.Sprintf(format, args...)}}
}

// add notes a finding. The worst verdict stands.
func (r *Result) add(other Result) {
	const maxDetails = 20
	order := []Verdict{"", Skip, Pass, Warn, Fail}
	if slices.Index(order, other.Verdict) > slices.Index(order, r.Verdict) {
		r.Verdict = other.Verdict
	}
	if r.Details = append(r.Details, other.Details...); len(r.Details) > maxDetails {
		r.Details = append(r.Details[:maxDetails], "and more")
	}
}

func (r *Result) failf(format string, args ...any) { r.add(verdictf(Fail, format, args...)) }
func (r *Result) warnf(format string, args ...any) { r.add(verdictf(Warn, format, args...)) }

// Names lists the checks in the order in which they are made.
func Names() []string {
	return []string{"archive", "description", "run", "starts", "repeat", "reset", "partition", "rollback", "serialize", "instances", "dependencies"}
}

// Check makes all checks, and returns an error that lists those which failed. The path names an FMU, packed or not,
// or else a source such as the folder of a Go package, which the command fmugen on the PATH then builds.
func Check(path string) error {
	if !IsFMU(path) {
		folder, err := os.MkdirTemp("", "fmugen-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(folder)
		built := filepath.Join(folder, "model.fmu")
		if output, err := exec.Command("fmugen", "build", "-o", built, "--", path).CombinedOutput(); err != nil {
			return fmt.Errorf("cannot build %s with the command fmugen: %w\n%s", path, err, output)
		}
		path = built
	}
	results, err := Run(context.Background(), path, Options{})
	problems := []error{err}
	for _, r := range results {
		if r.Verdict == Fail {
			problems = append(problems, fmt.Errorf("%s: %s", r.Check, strings.Join(r.Details, "\n\t")))
		}
	}
	return errors.Join(problems...)
}

// IsFMU reports whether the path ends in .fmu or .zip, or is a folder with a modelDescription.xml.
func IsFMU(path string) bool {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		_, err = os.Stat(filepath.Join(path, "modelDescription.xml"))
		return err == nil
	}
	return slices.Contains([]string{".fmu", ".zip"}, strings.ToLower(filepath.Ext(path)))
}

// Run checks the FMU in a file or folder. It gives an error only if the FMU cannot be opened, the options are wrong or the context ends.
func Run(ctx context.Context, path string, o Options) ([]Result, error) {
	for _, name := range o.Only {
		if !slices.Contains(Names(), name) {
			return nil, fmt.Errorf("there is no check %q; there are %s", name, strings.Join(Names(), ", "))
		}
	}
	fmu, err := importer.Open(path)
	if err != nil {
		return nil, err
	}
	defer fmu.Close()
	if _, err := newTrial(fmu, o); err != nil {
		return nil, err
	}
	o.Timeout = cmp.Or(o.Timeout, time.Minute)
	s := &session{ctx: ctx, fmu: fmu, job: job{Options: o}, known: map[string]Result{}}
	if s.job.Path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	var results []Result
	for _, name := range Names() {
		if o.Only != nil && !slices.Contains(o.Only, name) {
			continue
		}
		r := s.result(name)
		if ctx.Err() != nil {
			return results, ctx.Err()
		}
		if results = append(results, r); o.Progress != nil {
			o.Progress(r)
		}
	}
	return results, nil
}

// A session makes each check once, after those that it builds on.
type session struct {
	ctx   context.Context
	fmu   *importer.FMU
	job   job
	known map[string]Result
}

func (s *session) result(name string) Result {
	r, known := s.known[name]
	if !known {
		r = s.check(name)
		if r.Check = name; r.Verdict == Warn && s.job.Options.Strict {
			r.Verdict = Fail
		}
		s.known[name] = r
	}
	return r
}

func (s *session) check(name string) Result {
	switch name {
	case "archive":
		return checkArchive(s.job.Path, s.fmu)
	case "description":
		return checkDescription(s.fmu)
	case "run":
		return s.firstRun()
	}
	needs := []string{"run", "repeat"}
	if name == "starts" || name == "repeat" {
		needs = needs[:1]
	}
	for _, need := range needs {
		switch r := s.result(need); {
		case r.Verdict == Fail && s.job.Options.Only != nil && !slices.Contains(s.job.Options.Only, need):
			return Result{Verdict: Fail, Details: append([]string{fmt.Sprintf("it builds on the check %q, which fails:", need)}, r.Details...)}
		case r.Verdict == Fail || r.Verdict == Warn && need == "repeat":
			return verdictf(Skip, "it builds on the check %q", need)
		}
	}
	return s.inChild(name).Result
}

// firstRun records the results that the other checks compare with. An FMU may refuse inputs that were made up for it.
func (s *session) firstRun() Result {
	a := s.inChild("run")
	if a.Refused {
		refusal := a.Result.Details[0]
		s.job.HoldInputs = true
		if a = s.inChild("run"); a.Result.Verdict != Fail {
			a.Result.Details = append(a.Result.Details, "inputs are held at their start values, since with others: "+refusal)
		}
	}
	s.job.Baseline = a.Rows
	return a.Result
}
