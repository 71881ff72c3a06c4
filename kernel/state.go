package kernel

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/fmugen/fmugen/kernel/internal/snapshot"
)

// kept is a root of the snapshots, with the kernel whose state it is.
type kept struct {
	snapshot.Root
	home *Sim
}

func (s *Sim) keep(owner *Module, pointer any) { s.keepIn(owner.home, owner, pointer) }

func (s *Sim) keepIn(home *Sim, owner *Module, pointer any) {
	owner.mustBeElaborating()
	s.kept = append(s.kept, kept{snapshot.Root{Pointer: pointer, Name: owner.Path}, home})
}

// An External is state that lies outside Go's memory, such as that of a foreign simulator.
type External interface {
	// Savable returns nil if Save can work, and otherwise says what is in its way. It is asked once.
	Savable() error
	// Save appends the state to dst.
	Save(dst []byte) ([]byte, error)
	// Restore takes the bytes that Save gave, here or in another process. It runs before the model's memory is restored.
	Restore(state []byte) error
}

// KeepExternal adds e to the snapshots.
func (c *Cluster) KeepExternal(e External) { c.Keep(snapshot.ExternalRoot{External: e}) }

func (s *Sim) planSnapshots() {
	s.progress.retuned = slices.Grow(s.progress.retuned, 4)
	s.scheduler.reserve()
	s.plan, s.unsavable = s.planFor(s)
	s.kept = nil
}

// planFor covers one kernel and the subsystems within it.
func (s *Sim) planFor(home *Sim) (*snapshot.Plan, error) {
	var roots []snapshot.Root
	for _, k := range home.kernels() {
		if k.threads != nil {
			return nil, k.threads.whyUnsavable()
		}
		name := k.root.first().Path
		roots = append(roots, snapshot.Root{Pointer: &k.scheduler.agenda, Name: name}, snapshot.Root{Pointer: &k.progress, Name: name})
	}
	inside := s.contentsOf(home)
	roots = slices.Grow(roots, len(inside.modules)+len(inside.kept))
	for _, m := range inside.modules {
		if m.standsFor == nil && m.nested == nil {
			roots = append(roots, snapshot.Root{Pointer: m.Value(), Name: m.Path})
		}
	}
	for _, k := range inside.kept {
		roots = append(roots, k.Root)
	}
	return snapshot.NewPlan(roots)
}

// Savable returns nil if [Sim.Save] can work, and otherwise an error that names the field in its way.
func (s *Sim) Savable() error { return s.unsavable }

// Save appends the whole state of the simulation to dst. The bytes hold no pointers. They can be restored
// in any Sim of the same program that was elaborated from the same model with the same options.
func (s *Sim) Save(dst []byte) ([]byte, error) {
	state, err := s.SaveUnsealed(dst)
	if err != nil {
		return dst, err
	}
	return binary.LittleEndian.AppendUint32(state, crc32.ChecksumIEEE(state[len(dst):])), nil
}

// SaveUnsealed is [Sim.Save] without the checksum, which takes as long as all else.
// It is for a state that stays in memory, or that the host seals itself.
func (s *Sim) SaveUnsealed(dst []byte) ([]byte, error) {
	if s.unsavable != nil {
		return dst, s.unsavable
	}
	if s.failure != nil {
		return dst, fmt.Errorf("a simulation that has failed cannot be saved: %w", s.failure)
	}
	s.markMonitors()
	return s.plan.Save(dst)
}

// Restore returns the simulation to a state from [Sim.Save], also after an error.
// If it fails, the Sim runs no further until another state is restored.
func (s *Sim) Restore(state []byte) error {
	end := len(state) - crc32.Size
	if end < 0 || crc32.ChecksumIEEE(state[:end]) != binary.LittleEndian.Uint32(state[end:]) {
		end = 0 // No state is empty, so this fails as any damaged one does.
	}
	return s.RestoreUnsealed(state[:end])
}

// RestoreUnsealed is [Sim.Restore] for a state from [Sim.SaveUnsealed].
func (s *Sim) RestoreUnsealed(state []byte) error {
	if s.unsavable != nil {
		return s.unsavable
	}
	if s.failure == errClosed { //nolint:errorlint // It is never wrapped here.
		return errClosed
	}
	s.paused = false
	if s.failure = s.plan.Restore(state); s.failure == nil && !s.consistent() {
		s.failure = snapshot.ErrDamaged
	}
	if s.failure == nil {
		s.failure = s.rewindMonitors()
	}
	if s.failure == nil {
		s.branches.rewind()
		s.failure = s.remindBranches()
	}
	return s.failure
}
