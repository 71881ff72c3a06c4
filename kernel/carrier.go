package kernel

import (
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/unit"
)

// threads are those of one Sim.
//
// The runtime ends the process if a coroutine is resumed under another lock to an OS thread than it was made under,
// and each call from C holds such a lock. So all switches happen on a carrier: a goroutine that holds none.
type threads struct {
	list    []*Thread
	top     *scheduler // the one that knows the running module
	metered bool       // a profile counts the runs of each process, so no thread may skip that
	carried bool       // the Sim is running on a carrier
	carrier sync.WaitGroup
	wave    []int32 // the running process, and those that follow it in this round
	own     fiber   // the carrier's
	ending  *Thread // the one whose goroutine is about to finish
	failure any     // of that thread
	alarms  alarms
}

// runWave is the scheduler's, for processes that may pass the turn on.
func (all *threads) runWave(s *scheduler, wave []int32) {
	for all.wave = wave; len(all.wave) > 0; all.wave = all.wave[1:] {
		p := &s.processes[all.wave[0]]
		s.running = p.module
		p.run()
		s.status[all.wave[0]] &^= queued
	}
}

// carry runs the job on a carrier, and passes its panic on.
func (all *threads) carry(job func()) {
	var failure any = errExited
	all.carried = true
	all.carrier.Add(1)
	go func() {
		defer all.carrier.Done()
		defer func() {
			if recovered := recover(); recovered != nil {
				failure = recovered
			}
		}()
		job()
		failure = nil
	}()
	all.carrier.Wait()
	if all.carried = false; failure != nil {
		panic(failure)
	}
}

// wantsCarrier reports whether a step to t is likely to resume threads. Waking a carrier takes microseconds,
// so that is done once for such a step, and not at all for one in which nothing happens.
func (s *Sim) wantsCarrier(t unit.Time) bool {
	sc := &s.scheduler
	return !s.threads.carried && (sc.unsettled() || len(s.followers)+len(s.progress.retuned) > 0 ||
		float64(sc.timed.earliest().Seconds()-t) <= 1e-9*math.Abs(float64(t)))
}

func (s *Sim) advanceOnCarrier(t unit.Time) (err error) {
	defer s.catch(&err)
	s.threads.carry(func() { err = s.AdvanceTo(t) })
	return err
}

// endThreads ends the last one first.
func (s *Sim) endThreads() error {
	var problems []error
	for _, kernel := range slices.Backward(s.kernels()) {
		if all := kernel.threads; all != nil {
			all.carry(func() {
				for _, t := range slices.Backward(all.list) {
					problems = append(problems, t.close())
				}
			})
		}
	}
	return errors.Join(problems...)
}

func (all *threads) whyUnsavable() error {
	return &Fault{all.list[0].module.Path(), "it has a thread, whose stack no snapshot can hold; to save states, write it as a method"}
}
