package blocks_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

// medley has every block that keeps a state or reads the time.
type medley struct {
	K      float64 `fmi:"k,tunable"`
	Length int32   `fmi:"length,tunable"`
	U      kernel.In[float64]
	Y      kernel.Out[float64]
	Sign   kernel.Out[bool]

	sine       blocks.Sine[float64]
	noise      blocks.Noise[float64]
	pulse      blocks.Pulse[float64]
	sequence   blocks.Sequence[float64]
	sum        blocks.Sum[float64]
	fir        blocks.FIR[float64]
	iir        blocks.IIR[float64]
	up         blocks.Interpolator[float64]
	down       blocks.Decimator[float64]
	pid        blocks.PID[float64, float64]
	delay      blocks.Delay[float64]
	gain       blocks.Gain[float64]
	comparator blocks.Comparator[float64]
}

func newMedley() *medley {
	return &medley{
		K: 1, Length: 5,
		sine:       blocks.Sine[float64]{Step: 1e-3, Amplitude: 1, Frequency: 7},
		noise:      blocks.Noise[float64]{Deviation: 0.1},
		pulse:      blocks.Pulse[float64]{High: 1, Width: 0.01, Period: 0.03},
		sequence:   blocks.Sequence[float64]{Values: stimulus, Repeat: true},
		sum:        blocks.Sum[float64]{In: make([]tdf.In[float64], 5)},
		iir:        blocks.IIR[float64]{B: []float64{0.5}, A: []float64{1, -0.5}},
		up:         blocks.Interpolator[float64]{Factor: 3, Taps: stimulus},
		down:       blocks.Decimator[float64]{Factor: 7, Taps: stimulus},
		pid:        blocks.PID[float64, float64]{Kp: 1, Ki: 1, Kd: 0.01, Filter: 0.01},
		delay:      blocks.Delay[float64]{Samples: 1},
		comparator: blocks.Comparator[float64]{Low: -5, High: 5},
	}
}

func (m *medley) Calculate() {
	m.gain.K, m.fir.Taps = m.K, slices.Repeat([]float64{0.2}, int(m.Length))
}

func (m *medley) Connect(w *kernel.Wiring) {
	for i, source := range []kernel.PortOf[float64]{&m.U, &m.sine.Out, &m.noise.Out, &m.pulse.Out, &m.sequence.Out} {
		kernel.Connect(w, source, &m.sum.In[i])
	}
	kernel.Connect(w, &m.sum.Out, &m.fir.In)
	kernel.Connect(w, &m.fir.Out, &m.iir.In)
	kernel.Connect(w, &m.iir.Out, &m.up.In)
	kernel.Connect(w, &m.up.Out, &m.down.In)
	kernel.Connect(w, &m.down.Out, &m.pid.In)
	kernel.Connect(w, &m.pid.Out, &m.delay.In)
	kernel.Connect(w, &m.delay.Out, &m.gain.In)
	kernel.Connect(w, &m.gain.Out, &m.Y, &m.comparator.In)
	kernel.Connect(w, &m.comparator.Out, &m.Sign)
}

func startMedley(t *testing.T) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(newMedley(), kernel.Options{})
	if err == nil {
		err = sim.Savable()
	}
	if err != nil {
		t.Fatal(err)
	}
	return sim
}

func TestBlocksKeepThePromises(t *testing.T) {
	for _, stop := range []unit.Time{0.05, 10} {
		if err := modeltest.Check(func() any { return newMedley() }, modeltest.Trial{Stop: stop}); err != nil {
			t.Error(err)
		}
	}
}

func TestBlocksAllocateNothing(t *testing.T) {
	sim := startMedley(t)
	var err error
	if n := testing.AllocsPerRun(10, func() { err = sim.AdvanceTo(sim.Now() + 0.7) }); n != 0 || err != nil {
		t.Errorf("%v allocations a step, error %v", n, err)
	}
}

func TestTuningChangesValuesAndKeepsTheState(t *testing.T) {
	tuned := func(name string, value any) (any, error) {
		sim := startMedley(t)
		for _, err := range []error{sim.AdvanceTo(0.5), sim.Set(name, value), sim.AdvanceTo(0.51)} {
			if err != nil {
				return nil, err
			}
		}
		return sim.Get("y")
	}
	plain, _ := tuned("k", 1)
	if doubled, err := tuned("k", 2); err != nil || plain == 0.0 || doubled != 2*plain.(float64) {
		t.Errorf("y = %v with k = 1 and %v with k = 2; error %v", plain, doubled, err)
	}
	if _, err := tuned("length", 6); err == nil || !strings.Contains(err.Error(), "fir: the number of Taps cannot change") {
		t.Errorf("a longer filter gives %v", err)
	}
}
