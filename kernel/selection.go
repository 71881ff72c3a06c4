package kernel

import (
	"cmp"
	"hash/fnv"
	"reflect"
	"slices"
	"strings"
)

// selection is what monitoring needs only until the signals are chosen.
type selection struct {
	taps    []*Tap
	offered map[*net]bool
	fields  map[*Module][]*Variable // the plain outputs and locals that no tap has yet, by the module that writes them
	paths   []string                // of all that can be probed
}

// choice is a signal that a recorder's patterns match.
type choice struct {
	probe
	tap      *Tap
	paths    []string
	patterns []int
}

// gatherMonitors runs before the solvers, so that they can tell which taps are wanted.
func (e *elaboration) gatherMonitors() {
	s := e.sim
	m := &monitoring{sim: s, selection: selection{offered: map[*net]bool{}, fields: map[*Module][]*Variable{}}}
	for _, module := range s.modules {
		if source, ok := module.Value().(monitored); ok {
			module.Enter()
			for _, monitor := range source.Monitors() {
				m.recorders = append(m.recorders, newRecorder(monitor, module))
			}
		}
	}
	s.scheduler.running, m.own = nil, len(m.recorders)
	for _, monitor := range s.options.Monitors {
		m.recorders = append(m.recorders, newRecorder(monitor, nil))
	}
	if len(m.recorders) == 0 && s.options.Profile == NoProfile {
		return
	}
	for _, v := range s.variables {
		if !v.isPort && v.Role > Input {
			m.fields[v.module.host] = append(m.fields[v.module.host], v)
		}
	}
	s.monitoring = m
}

// startMonitors offers what the solvers have left, and tells each monitor its signals.
func (e *elaboration) startMonitors() {
	s, m := e.sim, e.sim.monitoring
	if m == nil {
		return
	}
	s.scheduler.running = nil
	s.meterProcesses()
	if len(m.recorders) > 0 {
		for _, kernel := range s.kernels() {
			s.tapRoot(kernel)
		}
	}
	for _, t := range m.taps {
		if n := t.cluster.home.enclosure; n != nil {
			n.enclose(t)
		}
		if t.wanted && t.timed {
			m.timed = append(m.timed, t)
		} else if t.wanted && t.curve != nil {
			m.curves = append(m.curves, t)
		}
	}
	for _, r := range m.recorders {
		if e.start(r, m.paths); len(r.root.tracks)+len(r.curved) > 0 {
			m.lookers = append(m.lookers, r)
		}
	}
	m.selection = selection{}
}

// tapRoot offers all that the root scheduler of one kernel has at the right time.
func (s *Sim) tapRoot(home *Sim) {
	held, moving := home.root.NewTap(), home.root.NewTap()
	var continuous []anySignal
	for _, n := range s.nets {
		if n.home != home || s.monitoring.offered[n] || n.ports[0].kind.Channel != "" {
			continue
		}
		t := n.ports[0].Type()
		switch inRoot := n.writer == nil || n.writer.module.cluster == home.root; {
		case n.signal == nil && n.constant:
			value := reflect.New(t)
			if n.initial != nil {
				value.Elem().Set(reflect.ValueOf(n.initial))
			}
			held.addNet(n, probeAt(t, value.UnsafePointer()))
		case n.signal == nil:
		case n.signal.base().continuous:
			current, _ := n.signal.storage()
			if moving.addNet(n, probeAt(t, current)) {
				continuous = append(continuous, n.signal)
			}
		case inRoot || n.writer.Heard():
			current, _ := n.signal.storage()
			held.addNet(n, probeAt(t, current))
		}
	}
	moving.SetCurve(func() Time {
		for _, signal := range continuous {
			signal.sync()
		}
		return Forever()
	})
	for _, v := range s.variables {
		switch host := v.module.host; {
		case host.home != home:
		case !v.isPort && v.Role < Input:
			held.addField(v)
		case host.cluster == nil || host.cluster == home.root:
			held.AddFields(host)
		}
	}
}

// consider reports whether the recorder takes the signal.
func (r *recorder) consider(t *Tap, paths []string, p probe, constant bool) bool {
	c := choice{probe: p, tap: t}
	for _, path := range paths {
		taken := false
		for i, pattern := range r.patterns {
			if !matchesPath(pattern, path) || constant && path != pattern && !strings.HasPrefix(path, pattern+"[") {
				continue
			}
			if taken = true; !slices.Contains(c.patterns, i) {
				c.patterns = append(c.patterns, i)
			}
		}
		if taken {
			c.paths = append(c.paths, path)
		}
	}
	if c.paths != nil {
		slices.Sort(c.patterns)
		r.chosen = append(r.chosen, c)
	}
	return c.paths != nil
}

func (e *elaboration) start(r *recorder, known []string) {
	slices.SortStableFunc(r.chosen, func(a, b choice) int {
		return cmp.Or(a.patterns[0]-b.patterns[0], strings.Compare(a.paths[0], b.paths[0]))
	})
	signals, matches, hash := make([]Probed, len(r.chosen)), make([][]int, len(r.patterns)), fnv.New64a()
	for i, c := range r.chosen {
		signals[i] = Probed{c.paths, c.kind, c.tap.curve != nil && !c.tap.stepwise && (c.kind == reflect.Float32 || c.kind == reflect.Float64)}
		for _, pattern := range c.patterns {
			matches[pattern] = append(matches[pattern], i)
		}
		r.addTrack(c.tap, track{probe: c.probe, signal: int32(i), continuous: signals[i].Continuous}, e.sim.scheduler.now)
		hash.Write([]byte(c.paths[0] + "\x00"))
	}
	r.chosen, r.fingerprint, r.row.Samples = nil, hash.Sum64(), make([]Sample, len(signals), len(signals)+16)
	r.row.Sampled = make([]int, 0, len(signals)+64) // The room to spare keeps them off the model's lines of the cache.
	faults := len(e.faults)
	for i, pattern := range r.patterns {
		if len(matches[i]) == 0 {
			e.fault(r.ownerPath(), "the probe %q matches no signal; the nearest are %s", pattern, strings.Join(nearestPaths(pattern, known), ", "))
		}
	}
	if len(e.faults) == faults {
		if err := r.monitor.Start(e.sim.scheduler.now, signals, matches); err != nil {
			e.fault(r.ownerPath(), "%v", err)
		}
	}
}
