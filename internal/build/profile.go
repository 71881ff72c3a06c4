package build

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

// defaultProfile is Go's own name for a package's profile.
const defaultProfile = "default.pgo"

// prepareProfile finds or records the CPU profile that guides the compiler, if there is to be one.
func (w *workspace) prepareProfile(d *fmi.Description) error {
	path := w.pgo
	if path == "" {
		path = filepath.Join(w.folder, defaultProfile)
	}
	profile, err := os.ReadFile(path)
	switch missing := errors.Is(err, fs.ErrNotExist); {
	case w.pgo == "off", missing && w.pgo == "":
		return nil
	case missing:
		profile, err = w.recordProfile(d)
	case err != nil:
		return fmt.Errorf("the profile cannot be read: %w; give --pgo a file, or \"off\"", err)
	}
	if err != nil {
		return err
	}
	// The file's name goes into the binary, so all profiles get the same.
	if err := os.WriteFile(w.path(defaultProfile), profile, 0o600); err != nil {
		return err
	}
	if _, err := w.run(nil, "go", "tool", "preprofile", "-i", w.path(defaultProfile), "-o", w.path("checked.pgo")); err != nil {
		return fmt.Errorf("%s is not a CPU profile of a Go program; delete it and record another with --pgo, or give --pgo off:\n%w", path, err)
	}
	w.hasProfile = true
	return nil
}

// recordProfile runs the default experiment on this machine, and keeps the profile in the file that the user has named.
func (w *workspace) recordProfile(d *fmi.Description) ([]byte, error) {
	if w.holdsFMUs {
		return nil, fmt.Errorf("no profile is recorded for %s, since its time goes into other FMUs; leave out --pgo", w.source)
	}
	if info, err := os.Stat(filepath.Dir(w.pgo)); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("the profile cannot be written, as %s is no folder; make it, or give --pgo another file", filepath.Dir(w.pgo))
	}
	profiler, recorded := w.path("profiler.exe"), w.path("recorded.pgo")
	if _, err := w.goCommand(w.nativeEnv(), "build", "-o", profiler, w.ldflags(), profilerPackage); err != nil {
		return nil, fmt.Errorf("the model does not compile:\n%w", err)
	}
	hasClocks := slices.ContainsFunc(d.Variables, func(v fmi.Variable) bool { return v.Type == fmi.Clock })
	if _, err := w.run(nil, profiler, recorded, strconv.FormatBool(hasClocks)); err != nil {
		return nil, fmt.Errorf("no profile was recorded, since the default experiment of %s fails:\n%w", w.source, err)
	}
	profile, err := os.ReadFile(recorded)
	if err != nil || len(profile) == 0 {
		return nil, fmt.Errorf("the model in %s ended the program while it was profiled; it must not call os.Exit", w.source)
	}
	w.buildNotes = append(w.buildNotes, fmt.Sprintf("a profile of the default experiment is now in %s; delete it to record another", w.pgo))
	return profile, os.WriteFile(w.pgo, profile, 0o666)
}

// profileFlag leaves the profile out where Go fuses products and sums: what it fuses depends on what it inlines.
func (w *workspace) profileFlag(c compiler) (string, error) {
	if !w.hasProfile {
		return "-pgo=off", nil
	}
	level, err := w.run(c.goEnv(), "go", "env", "GOAMD64")
	if err != nil {
		return "", err
	}
	if c.arch != "amd64" || strings.TrimSpace(string(level)) >= "v3" {
		w.buildNotes = append(w.buildNotes, fmt.Sprintf("the profile is not used for %s, where it could change the rounding of results", c.name))
		return "-pgo=off", nil
	}
	return "-pgo=" + w.path(defaultProfile), nil
}
