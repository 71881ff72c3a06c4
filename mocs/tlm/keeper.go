package tlm

import (
	"math/bits"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// A Keeper lets a method run ahead of the simulation until the next multiple of a quantum.
// Declare it as a field, make Resume a trigger of the method, and write the method as
//
//	for k.Begin(); !k.Due(); {
//		k.Ahead = socket.Transport(&payload, k.Ahead)
//	}
//	k.Sync()
type Keeper struct {
	// Quantum is how far the method may run ahead. With zero, it is due as soon as any time has been spent.
	Quantum Duration
	// Ahead is the method's own time, counted from the current time.
	Ahead Duration
	// Resume occurs when the simulation has caught up after Sync.
	Resume de.Event

	context kernel.Context
	limit   Duration
	reached kernel.Time // the method's own time at the last Sync
	synced  bool
	rounds  int      // the calls of Due until it checks that time has been added
	checked Duration // Ahead at the last check
}

// maxRounds bounds the rounds that add no time, since a loop without end would hang the host.
const maxRounds = 1_000_000

// Begin starts an activation. If another trigger has woken the method before Resume, it stays as far ahead as it was.
func (k *Keeper) Begin() {
	if k.Quantum < 0 {
		k.context.Failf("the quantum is %g s; it must be zero or more", float64(k.Quantum.Seconds()))
	}
	now := k.context.Instant()
	k.Ahead, k.limit, k.rounds, k.checked = 0, Picosecond, maxRounds, 0
	if k.synced && now.Before(k.reached) {
		seconds, femtoseconds := k.reached.Sub(now).Split()
		k.Ahead = Duration(seconds)*Second + Duration((femtoseconds+999)/1000)
		k.Resume.Cancel()
	}
	if k.Quantum > 0 {
		k.limit = k.Quantum - intoQuantum(now, k.Quantum)
	}
}

// intoQuantum returns t modulo the quantum.
func intoQuantum(t kernel.Time, quantum Duration) Duration {
	seconds, femtoseconds := t.Split()
	if seconds < 0 {
		seconds = seconds%int64(quantum) + int64(quantum)
	}
	high, low := bits.Mul64(uint64(seconds), uint64(Second))
	low, carry := bits.Add64(low, uint64(femtoseconds/1000), 0)
	return Duration(bits.Rem64(high+carry, low, uint64(quantum)))
}

// Due reports whether the method has used up its quantum, and so must call Sync and return.
// It fails if a million calls go by with no gain of time.
func (k *Keeper) Due() bool {
	k.rounds--
	return (k.Ahead >= k.limit || k.rounds < 0) && k.confirm()
}

// confirm is the rare part of Due, kept apart so that the rest can be inlined.
func (k *Keeper) confirm() bool {
	if k.Ahead >= k.limit {
		return true
	}
	if k.Ahead <= k.checked {
		k.context.Failf("endless loop: %d rounds have added no time to Ahead; add the time of a round, since a target may answer with no delay", maxRounds)
	}
	k.rounds, k.checked = maxRounds, k.Ahead
	return false
}

// Left returns the time until the method is due.
func (k *Keeper) Left() Duration { return max(k.limit-k.Ahead, 0) }

// Sync schedules Resume for the method's own time.
func (k *Keeper) Sync() {
	k.reached, k.synced = k.context.Instant().Add(k.Ahead.Exact()), true
	k.Resume.NotifyAt(k.reached)
}
