package conformance

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/fmugen/fmugen/fmi/importer"
)

// Parent and child talk through files in the folder that this variable names, since an FMU may print to any stream.
const folderVariable = "FMUGEN_CONFORMANCE_FOLDER"

const (
	jobFile      = "job.json"
	answerFile   = "answer.json"
	activityFile = "activity"
	activitySize = 256
)

type job struct {
	Path, Check string
	Options     Options
	HoldInputs  bool
	Baseline    []row
}

type answer struct {
	Result  Result
	Rows    []row
	Refused bool // The run failed after an input had been changed.
}

// Go runs init on the main thread, so the FMU sees one thread only.
func init() {
	folder := os.Getenv(folderVariable)
	if folder == "" {
		return
	}
	os.Unsetenv(folderVariable)
	if err := serve(folder); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serve(folder string) error {
	var j job
	data, err := os.ReadFile(filepath.Join(folder, jobFile))
	if err != nil {
		return err
	} else if err := json.Unmarshal(data, &j); err != nil {
		return err
	}
	activity, err := os.Create(filepath.Join(folder, activityFile))
	if err != nil {
		return err
	}
	fmu, err := importer.Open(j.Path)
	if err != nil {
		return err
	}
	t, err := newTrial(fmu, j.Options)
	if err != nil {
		return err
	}
	calls := 0
	t.holdInputs, t.baseline = j.HoldInputs, j.Baseline
	t.doing = func(format string, args ...any) {
		calls++
		_, _ = activity.WriteAt(fmt.Appendf(nil, "%-*s", activitySize, fmt.Sprint(calls, " ")+fmt.Sprintf(format, args...)), 0) // Only a message would suffer.
	}
	a := t.perform(j.Check)
	t.doing("freeing and unloading")
	fmu.Close()
	if data, err = json.Marshal(a); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, answerFile), data, 0o600)
}

func (s *session) inChild(check string) answer {
	a, err := s.ask(check)
	if err != nil {
		return answer{Result: Result{Verdict: Fail, Details: strings.Split(err.Error(), "\n")}}
	}
	return a
}

var errSilent = errors.New("no progress")

// ask gives the child the folder for its temporary and working files too, so that even a crash leaves nothing.
func (s *session) ask(check string) (a answer, err error) {
	program, err := os.Executable()
	if err != nil {
		return a, err
	}
	folder, err := os.MkdirTemp("", "fmugen-check-")
	if err != nil {
		return a, err
	}
	defer os.RemoveAll(folder)
	if folder, err = filepath.Abs(folder); err != nil {
		return a, err
	}
	s.job.Check = check
	data, err := json.Marshal(s.job)
	if err != nil {
		return a, err
	} else if err := os.WriteFile(filepath.Join(folder, jobFile), data, 0o600); err != nil {
		return a, err
	}
	ctx, cancel := context.WithCancelCause(s.ctx)
	defer cancel(nil)
	go watch(ctx, cancel, folder, s.job.Options.Timeout)
	var output tail
	child := exec.CommandContext(ctx, program)
	child.Dir, child.Stdout, child.Stderr, child.WaitDelay = folder, &output, &output, time.Second
	// Under the race detector a process would otherwise sleep for a second as it ends.
	child.Env = append(os.Environ(), folderVariable+"="+folder, "TMPDIR="+folder, "TMP="+folder, "GOTRACEBACK=none", "GORACE=atexit_sleep_ms=0")
	ending := child.Run()
	if data, err := os.ReadFile(filepath.Join(folder, answerFile)); err == nil && json.Unmarshal(data, &a) == nil {
		return a, nil
	} else if child.ProcessState == nil {
		return a, fmt.Errorf("cannot start a process for the check: %w", ending)
	}
	_, doing, _ := strings.Cut(readActivity(folder), " ")
	if errors.Is(context.Cause(ctx), errSilent) {
		return a, fmt.Errorf("the FMU gave no answer for %v while %s; if it is only slow, allow it more time", s.job.Options.Timeout, doing)
	}
	return a, crash(doing, child.ProcessState.String(), string(output.data))
}

func readActivity(folder string) string {
	data, _ := os.ReadFile(filepath.Join(folder, activityFile))
	return cmp.Or(string(bytes.TrimSpace(data[:min(len(data), activitySize)])), "0 being opened")
}

// watch ends a child whose activity stays the same for too long.
func watch(ctx context.Context, cancel context.CancelCauseFunc, folder string, timeout time.Duration) {
	ticker := time.NewTicker(max(timeout/10, time.Millisecond))
	defer ticker.Stop()
	for last, quiet := "", 0; quiet < 10; quiet++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if now := readActivity(folder); now != last {
			last, quiet = now, -1
		}
	}
	cancel(errSilent)
}

// tail keeps the end of what is written to it.
type tail struct{ data []byte }

func (t *tail) Write(p []byte) (int, error) {
	const size = 1 << 16
	if t.data = append(t.data, p...); len(t.data) > 2*size {
		t.data = t.data[len(t.data)-size:]
	}
	return len(p), nil
}

// goReport matches the line with which Go's runtime begins to report a fault in foreign code.
var goReport = regexp.MustCompile(`(?m)(SIG[A-Z]+: .*|Exception 0x[0-9a-f]+|^fatal error: .*|^panic: .*)`)

func crash(doing, exit, output string) error {
	text := fmt.Sprintf("the FMU ended the process (%s) while %s", exit, doing)
	if at := goReport.FindStringIndex(output); at != nil {
		text, output = fmt.Sprintf("the FMU crashed (%s) while %s", strings.TrimSpace(output[at[0]:at[1]]), doing), output[:at[0]]
	}
	lines := strings.FieldsFunc(output, unicode.IsControl)
	for _, line := range lines[max(0, len(lines)-3):] {
		text += fmt.Sprintf("\nit printed: %.300s", line)
	}
	return errors.New(text)
}
