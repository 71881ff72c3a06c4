package tdf_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"
	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// A temper says which requests a restless module makes.
type temper uint8

const (
	asksForTimes temper = 1 << iota
	waitsForChanges
	changesStep
	changesRate
	static
)

// restless joins a random graph, and makes requests that follow from all it has read.
type restless struct {
	Feed, Host, Count tdf.In[uint64]
	State             uint64 `fmi:"state,output"`
	temper            temper
	timing            *tdf.Timing
	pacing            *tdf.Pacing
}

func (r *restless) Setup(s *tdf.Setup) {
	if r.timing = s.Timing(); r.temper != static {
		r.pacing = s.Pacing(&r.Host, &r.Count)
		s.VaryRate(&r.Feed)
	}
}

func (r *restless) Process() {
	r.State = mix(mix(r.State, uint64(r.timing.Elapsed().Seconds()*1e9)), r.Host.Read()+r.Count.Read())
	for _, v := range r.Feed.Block() {
		r.State = mix(r.State, v)
	}
	dice := r.State >> 8
	switch wish := temper(dice) & r.temper; {
	case wish&changesStep != 0:
		r.pacing.SetStep(unit.Time(1+dice>>8%5) / 1000)
	case wish&changesRate != 0:
		r.Feed.SetRate(int(1 + dice>>8%3))
	}
	if temper(dice>>4)&r.temper&asksForTimes != 0 {
		r.pacing.NextAfter(unit.Time(1+dice>>16%20) / 1000)
	}
	if temper(dice>>4)&r.temper&waitsForChanges != 0 {
		r.pacing.NextOnChange()
	}
}

type restlessModel struct {
	*graphModel
	Restless restless
}

func (m *restlessModel) Connect(w *kernel.Wiring) {
	m.graphModel.Connect(w)
	kernel.Connect(w, &m.nodes[0].Out[len(m.nodes[0].Out)-1], &m.Restless.Feed)
	kernel.Connect(w, &m.U, &m.Restless.Host)
	kernel.Connect(w, &m.Counter.Out, &m.Restless.Count)
}

func drawRestless(t *rapid.T) (*design, func(temper) any) {
	d := drawRunnable(t)
	d.nodes[0].outputs = append(d.nodes[0].outputs, portDesign{rate: 1})
	inBlocks := rapid.Bool().Draw(t, "in blocks")
	return d, func(temper temper) any { return &restlessModel{d.build(inBlocks), restless{temper: temper}} }
}

// chronicle keeps each change of all signals, and fails if time goes back.
type chronicle struct {
	changes []string
	last    []kernel.Sample
	signals []kernel.Probed
	time    kernel.Time
}

func (*chronicle) Request() kernel.Request  { return kernel.Request{Patterns: []string{"*"}} }
func (*chronicle) Finish(*kernel.Row) error { return nil }
func (*chronicle) Save(dst []byte) []byte   { return dst }
func (*chronicle) Restore([]byte) error     { return nil }

func (c *chronicle) Start(start kernel.Time, signals []kernel.Probed, _ [][]int) error {
	c.time, c.signals, c.last = start, signals, make([]kernel.Sample, len(signals))
	return nil
}

func (c *chronicle) Observe(row *kernel.Row) error {
	if row.Time.Before(c.time) {
		return errors.New("a row comes too late")
	}
	c.time = row.Time
	for _, i := range row.Sampled {
		if s := row.Samples[i]; s != c.last[i] && s.Known {
			c.last[i], c.changes = s, append(c.changes, fmt.Sprintln(row.Time, c.signals[i].Paths[0], s.Bits))
		}
	}
	return nil
}

// chronicleOf runs a model for 150 ms, in steps of the given length, while the host changes its input twice.
func chronicleOf(t *rapid.T, d *design, model any, step float64) (changes []string, end string) {
	c, options := &chronicle{}, d.options()
	options.Monitors = []kernel.Monitor{c}
	sim := start(t, model, options)
	for ms := step; ms <= 150; ms += step {
		if advance(t, sim, d.time(ms)); ms == 50 || ms == 100 {
			set(t, sim, "u", uint64(ms))
		}
	}
	if c.time.Before(kernel.TimeOf(d.time(75))) && !slices.ContainsFunc(d.nodes, func(n nodeDesign) bool { return n.step != d.nodes[0].step }) {
		t.Fatalf("the monitor has got only to %v", c.time)
	}
	slices.Sort(c.changes)
	return c.changes, observe(sim)
}

func TestWithoutRequestsADynamicClusterGivesTheBitsOfAStaticOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, build := drawRestless(t)
		want, wantEnd := chronicleOf(t, d, build(static), 50)
		got, end := chronicleOf(t, d, build(0), 50)
		if end != wantEnd || !slices.Equal(got, want) {
			t.Fatalf("dynamic:\n%s%v\nstatic:\n%s%v", end, got, wantEnd, want)
		}
	})
}

func TestRandomRequestsKeepThePromises(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, build := drawRestless(t)
		temper := temper(rapid.IntRange(1, int(static-1)).Draw(t, "temper"))
		trial := modeltest.Trial{Options: d.options(), Stop: d.time(120), Steps: 6, Seed: rapid.Uint64().Draw(t, "seed")}
		if err := modeltest.Check(func() any { return build(temper) }, trial); err != nil {
			t.Fatal(err)
		}
		want, wantEnd := chronicleOf(t, d, build(temper), 50)
		if got, end := chronicleOf(t, d, build(temper), 1.25); end != wantEnd || !slices.Equal(got, want) {
			t.Fatalf("in short steps:\n%s%v\nin long ones:\n%s%v", end, got, wantEnd, want)
		}
	})
}

func TestDynamicSteppingAllocatesNothingOnceTheRatesAreKnown(t *testing.T) {
	d := &design{counter: 7, nodes: []nodeDesign{{step: 1, outputs: []portDesign{{rate: 1, delay: 2}}}}, heard: []outlet{{}}}
	sim := start(t, &restlessModel{d.build(true), restless{temper: static - 1}}, kernel.Options{})
	advance(t, sim, 1)
	if allocations := testing.AllocsPerRun(5, func() { advance(t, sim, sim.Now()+1) }); allocations != 0 {
		t.Errorf("%v allocations a step", allocations)
	}
}
