package monitor

import (
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/internal/marks"
)

// A Crossing is a signal passing a [Threshold].
type Crossing struct {
	Path string
	// Time is interpolated between the samples of a continuous signal.
	Time   unit.Time
	Rising bool
}

// A Threshold finds where signals rise above Level + Hysteresis/2, and where they fall below Level - Hysteresis/2.
// A signal starts on the side of Level that its first sample is on.
type Threshold struct {
	// Probes are patterns as in [kernel.Request]. Texts among their signals are left out.
	Probes            []string
	Level, Hysteresis float64
	// Notify, if set, takes each crossing in place of [Threshold.Crossings]. A rollback cannot take back a call.
	Notify func(Crossing)

	signals   []kernel.Probed
	sides     []side
	crossings []Crossing
	history   history
}

// side is a signal's last sample, and where it stands.
type side struct {
	known, above bool
	time         kernel.Time
	value        float64
}

// Crossings returns those so far, in the order of the samples that showed them.
func (t *Threshold) Crossings() []Crossing { return append([]Crossing(nil), t.crossings...) }

// Request implements [kernel.Monitor].
func (t *Threshold) Request() kernel.Request { return kernel.Request{Patterns: t.Probes} }

// Start implements [kernel.Monitor].
func (t *Threshold) Start(_ kernel.Time, signals []kernel.Probed, _ [][]int) error {
	if math.IsNaN(t.Level) || !(t.Hysteresis >= 0) {
		return fmt.Errorf("the threshold has the level %v and the hysteresis %v; give numbers, the second not below zero", t.Level, t.Hysteresis)
	}
	t.signals, t.sides, t.crossings = signals, make([]side, len(signals)), nil
	for _, signal := range signals {
		if signal.Kind != reflect.String {
			return nil
		}
	}
	return fmt.Errorf("the threshold's probes %q match no number; name at least one", t.Probes)
}

// Observe implements [kernel.Monitor].
func (t *Threshold) Observe(row *kernel.Row) error {
	for _, i := range row.Sampled {
		s, x := &t.sides[i], t.signals[i].Number(row.Samples[i])
		high, low := t.Level+t.Hysteresis/2, t.Level-t.Hysteresis/2
		switch {
		case !s.known:
			s.above = x > t.Level
		case !s.above && x > high:
			t.cross(i, high, row.Time, x)
		case s.above && x < low:
			t.cross(i, low, row.Time, x)
		}
		s.known, s.time, s.value = !math.IsNaN(x), row.Time, x
	}
	return nil
}

func (t *Threshold) cross(i int, level float64, now kernel.Time, x float64) {
	s := &t.sides[i]
	s.above = !s.above
	c := Crossing{t.signals[i].Paths[0], now.Seconds(), s.above}
	if share := (x - level) / (x - s.value); t.signals[i].Continuous && share <= 1 {
		c.Time -= unit.Time(share) * now.Sub(s.time).Seconds()
	}
	if t.Notify != nil {
		t.Notify(c)
	} else {
		t.crossings = append(t.crossings, c)
	}
}

// Finish implements [kernel.Monitor].
func (*Threshold) Finish(*kernel.Row) error { return nil }

// Save implements [kernel.Monitor].
func (t *Threshold) Save(dst []byte) []byte {
	w := marks.Writer(dst)
	for _, s := range t.sides {
		w.Flag(s.known)
		w.Flag(s.above)
		w.Value(s.time)
		w.Word(math.Float64bits(s.value))
	}
	if t.Notify == nil {
		t.history.save(&w, place{length: int64(len(t.crossings))})
	}
	return w
}

// Restore implements [kernel.Monitor].
func (t *Threshold) Restore(state []byte) error {
	from := marks.NewReader(state)
	for i := range t.sides {
		s := &t.sides[i]
		s.known, s.above = from.Flag(), from.Flag()
		from.Value(&s.time)
		s.value = math.Float64frombits(from.Word())
	}
	keep, _ := t.history.rewind(from, int64(len(t.crossings)))
	t.crossings = t.crossings[:keep.length]
	return nil
}
