package wrapper

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/monitor"
)

// A monitorSwitch is a String parameter that every FMU has. It belongs to the instance: no result depends on it,
// and a state neither holds nor changes it.
type monitorSwitch struct {
	name, description string
	endings           []string // of the file that it names, so that a stray value cannot replace any other
}

const (
	traceSwitch = iota
	probesSwitch
	profileSwitch
)

var switches = [...]monitorSwitch{
	traceSwitch:   {"fmugen.trace", "File for a trace of inner signals, ending in .vcd or .csv. Empty for none.", []string{".vcd", ".csv"}},
	probesSwitch:  {"fmugen.probes", "Paths or globs of the traced signals, joined by semicolons. Empty for all.", nil},
	profileSwitch: {"fmugen.profile", "File for the activity and the time of each cluster, ending in .csv. Empty for none.", []string{".csv"}},
}

type switchValues [len(switches)]string

// addSwitches puts them last, so that they move no value reference.
func (c *catalog) addSwitches() (err error) {
	for k := range switches {
		name := switches[k].name
		if slices.ContainsFunc(c.variables, func(v *variable) bool { return v.name == name || slices.Contains(v.aliases(), name) }) {
			err = errors.Join(err, &kernel.Fault{Path: name, Message: "every FMU has a parameter of this name for monitoring; choose another in the tag"})
			continue
		}
		c.switches[k] = c.add(&variable{name: name, typ: fmi.String, role: kernel.Parameter, monitors: &switches[k]})
	}
	return err
}

// exchangeSwitches gives the switches other values, and returns those that they had.
func (c *catalog) exchangeSwitches(in values, with switchValues) (former switchValues) {
	for k, v := range c.switches {
		text := &in.Texts[c.layout.spans[v.index].offset]
		former[k], *text = *text, with[k]
	}
	return former
}

func (i *Instance) switchValue(k int) string {
	return strings.TrimSpace(i.values.Texts[i.layout.spans[i.catalog.switches[k].index].offset])
}

func (s *monitorSwitch) check(value string) error {
	if value = strings.TrimSpace(value); value == "" || s.endings == nil || slices.Contains(s.endings, strings.ToLower(filepath.Ext(value))) {
		return nil
	}
	return &kernel.Fault{Path: s.name, Message: fmt.Sprintf("the file is %q; give a name that ends in %s", value, strings.Join(s.endings, " or "))}
}

// monitor adds what the switches ask for, and returns the file for the profile, if any.
func (i *Instance) monitor(options *kernel.Options) (profile string, err error) {
	trace, profile := i.switchValue(traceSwitch), i.switchValue(profileSwitch)
	var probes []string
	for probe := range strings.SplitSeq(i.switchValue(probesSwitch), ";") {
		if probe = strings.TrimSpace(probe); probe != "" {
			probes = append(probes, probe)
		}
	}
	if trace == "" && probes != nil {
		return "", &kernel.Fault{Path: switches[probesSwitch].name, Message: "there is no file for the probes; name one in " + switches[traceSwitch].name}
	}
	if trace != "" {
		if trace, err = i.reserve(traceSwitch, trace); err != nil {
			return "", err
		}
		options.Monitors = []kernel.Monitor{&monitor.Trace{File: trace, Probes: probes, Resolution: i.resolution()}}
	}
	if profile == "" {
		return "", nil
	}
	options.Profile = kernel.ProfileTime
	if profile, err = i.reserve(profileSwitch, profile); err != nil {
		return "", err
	}
	return profile, writeProfile(profile, nil) // A file that cannot be written should not show only at the end.
}

// resolution is a picosecond, unless the times of the run would not fit into the 63 bits that viewers have.
func (i *Instance) resolution() unit.Time {
	if math.IsInf(i.stop, 1) {
		return unit.Time(min(max(1e-12, i.start/1e18), 1))
	}
	return unit.Time(min(max(1e-12, (i.stop-min(i.start, 0))/9e18), 1))
}

// A claim is the wish of a switch for a file.
type claim struct {
	purpose int
	path    string
}

// reserve returns the instance's own file for a switch. If another instance has the name, it gets a number: run.2.vcd.
func (i *Instance) reserve(purpose int, name string) (string, error) {
	wanted, err := filepath.Abs(name)
	if path, held := i.files[claim{purpose, wanted}]; held || err != nil {
		return path, err
	}
	m := i.model
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.files == nil {
		m.files = map[string]bool{}
	}
	if i.files == nil {
		i.files = map[claim]string{}
	}
	path, ending := wanted, filepath.Ext(wanted)
	for n := 2; m.files[path]; n++ {
		path = fmt.Sprintf("%s.%d%s", strings.TrimSuffix(wanted, ending), n, ending)
	}
	m.files[path], i.files[claim{purpose, wanted}] = true, path
	i.log.logf(logEvents, "%s writes %s", switches[purpose].name, path)
	return path, nil
}

func (i *Instance) releaseFiles() {
	if i.files == nil {
		return
	}
	i.model.lock.Lock()
	defer i.model.lock.Unlock()
	for _, path := range i.files {
		delete(i.model.files, path)
	}
	i.files = nil
}

// finishMonitors completes the files, and returns the last verdict of the model's assertions.
func (i *Instance) finishMonitors() error {
	if i.run == nil {
		return nil
	}
	err := i.run.sim.Finish()
	if i.run.profile != "" {
		err = errors.Join(err, writeProfile(i.run.profile, i.run.sim.Activity()))
	}
	return err
}

// abandonMonitors is for calls that must go on whatever the monitors say.
func (i *Instance) abandonMonitors() {
	if err := i.finishMonitors(); err != nil {
		i.log.logf(logErrors, "%v", err)
	}
}

func writeProfile(path string, activity []kernel.Activity) error {
	if err := os.WriteFile(path, monitor.AppendProfile(nil, activity), 0o666); err != nil {
		return fmt.Errorf("the profile cannot be written: %w", err)
	}
	return nil
}
