package tdf_test

import (
	"errors"
	"flag"
	"os"
	"regexp"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// TestMain fixes the random graphs; -rapid.seed and -rapid.checks choose others.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var curePattern = regexp.MustCompile(`add a delay of (\d+) to nodes\[(\d+)\]\.out\[(\d+)\]`)

// cure does what the faults say, and returns how many cures there were.
func (d *design) cure(faults error) int {
	cures := curePattern.FindAllStringSubmatch(faults.Error(), -1)
	for _, cure := range cures {
		delay, _ := strconv.Atoi(cure[1])
		node, _ := strconv.Atoi(cure[2])
		port, _ := strconv.Atoi(cure[3])
		d.nodes[node].outputs[port].delay += delay
	}
	return len(cures)
}

func drawRunnable(t *rapid.T) *design {
	d := drawDesign(t)
	if _, err := kernel.New(d.build(false), d.options()); err != nil {
		d.cure(err)
	}
	return d
}

func TestExactlyTheUnrunnableGraphsAreRefusedAndTheirCuresWork(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 5 {
			d := drawDesign(t)
			_, err := kernel.New(d.build(false), d.options())
			if runnable := d.runnable(); runnable != (err == nil) {
				t.Fatalf("the oracle says runnable = %v, but the error is %v", runnable, err)
			}
			if err == nil {
				continue
			}
			d.cure(err)
			if _, left := kernel.New(d.build(false), d.options()); left != nil || !d.runnable() {
				t.Fatalf("after the cures of\n%v\nthere is still\n%v", err, left)
			}
		}
	})
}

func TestBlocksAndSingleSamplesGiveTheBitsOfTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := drawRunnable(t)
		model := d.build(true)
		inBlocks, single := start(t, model, d.options()), start(t, d.build(false), d.options())
		var history []uint64 // the host's input in each millisecond
		o := newOracle(d, func(ms int) uint64 {
			if ms == 0 {
				return 0
			}
			return history[ms-1]
		})
		advance(t, inBlocks, d.time(0))
		advance(t, single, d.time(0))
		for range 4 {
			u := rapid.Uint64Range(0, 2).Draw(t, "u")
			set(t, inBlocks, "u", u)
			set(t, single, "u", u)
			for range rapid.SampledFrom([]int{1, 2, 5, 24, 61, 1100}).Draw(t, "span") {
				history = append(history, u)
				advance(t, single, d.time(float64(len(history))))
			}
			now := len(history)
			advance(t, inBlocks, d.time(float64(now)))
			if got, want := observe(inBlocks), observe(single); got != want {
				t.Fatalf("at %d ms, in blocks:\n%ssample by sample:\n%s", now, got, want)
			}
			for i, out := range d.shown {
				want, _ := o.sample(out, now/d.spacing(out))
				if got := get[[]uint64](t, inBlocks, "y")[i]; got != want {
					t.Fatalf("at %d ms, y[%d] = %d, want %d", now, i, got, want)
				}
			}
			for i, out := range d.heard {
				if got, want := model.Listeners[i].Digest, o.digest(out, now); got != want {
					t.Fatalf("at %d ms, listener %d has the digest %d, want %d", now, i, got, want)
				}
			}
		}
	})
}

// One call over many blocks fills the buffers as far as they can be filled.
func TestLongStepsFitTheBuffers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := drawRunnable(t)
		d.heard = nil // Nothing then wakes the solver in between.
		long, short := start(t, d.build(true), d.options()), start(t, d.build(true), d.options())
		advance(t, long, d.time(3000))
		for ms := 0.0; ms <= 3000; ms += 100 {
			advance(t, short, d.time(ms))
		}
		if got, want := observe(long), observe(short); got != want {
			t.Fatalf("in one step:\n%sin thirty:\n%s", got, want)
		}
	})
}

func TestRandomGraphsKeepThePromises(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := drawRunnable(t)
		if err := start(t, d.build(true), d.options()).Savable(); err != nil {
			t.Fatal(err)
		}
		stop := rapid.SampledFrom([]float64{6, 48, 100, 1000}).Draw(t, "stop")
		trial := modeltest.Trial{Options: d.options(), Stop: d.time(stop), Steps: 6, Seed: rapid.Uint64().Draw(t, "seed")}
		if err := modeltest.Check(func() any { return d.build(true) }, trial); err != nil {
			t.Fatal(err)
		}
	})
}

func TestSteppingAllocatesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := drawRunnable(t)
		sim := start(t, d.build(rapid.Bool().Draw(t, "in blocks")), d.options())
		u, steps := sim.Variables()[0], 0
		var err error
		allocations := testing.AllocsPerRun(5, func() {
			steps++
			u.SetBits(0, uint64(steps))
			err = sim.AdvanceTo(d.time(float64(steps) * 130.5))
		})
		if allocations != 0 || err != nil {
			t.Fatalf("%v allocations a step, error %v", allocations, err)
		}
	})
}
