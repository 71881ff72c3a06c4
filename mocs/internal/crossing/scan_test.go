package crossing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// curve is one guard with a clock.
type curve struct {
	now   float64
	value func(t float64) float64
	calls int
}

func (c *curve) Guards(offset float64, dst []float64) bool {
	c.calls++
	dst[0] = c.value(c.now + offset)
	return true
}

// falls returns the times of all events up to stop, with steps as long as the detector allows.
func (c *curve) falls(stop float64) (times []float64) {
	d := New(1)
	d.Update([]float64{c.value(0)})
	for c.now < stop && c.calls < 1e7 {
		offset, _ := d.Scan(c, min(stop-c.now, d.Limit()))
		d.Arrive()
		c.now += offset
		if fired, _ := d.Take(0); fired {
			times = append(times, c.now)
		}
	}
	return times
}

func TestFindsTheRootsOfRandomPolynomialsWithinOneStep(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 2000 {
		roots := make([]float64, 1+trial%5)
		for i := range roots {
			roots[i] = random.Float64()
		}
		slices.Sort(roots)
		got := (&curve{value: func(t float64) float64 {
			product := 1.0
			for _, root := range roots {
				product *= root - t
			}
			return product
		}}).falls(1)
		var want []float64
		for i := 0; i < len(roots); i += 2 {
			want = append(want, roots[i])
		}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
			t.Errorf("the roots %v fall at %v", roots, got)
		}
	}
}

func TestFindsAFastSineInALongStep(t *testing.T) {
	if got := (&curve{value: func(t float64) float64 { return math.Cos(2*math.Pi*t) + 0.5 }}).falls(1000.1); len(got) != 1000 {
		t.Errorf("%d falls, want 1000", len(got))
	}
}

func TestRoughGuardsCostBoundedWork(t *testing.T) {
	for name, value := range map[string]func(float64) float64{
		"noise": func(t float64) float64 { return math.Abs(math.Sin(t)*math.Sin(t) + math.Cos(t)*math.Cos(t) - 1) },
		"kinks": func(t float64) float64 { return math.Abs(math.Sin(t)) },
		"steps": func(t float64) float64 { return math.Mod(math.Floor(t), 2) },
		"zero":  func(float64) float64 { return 0 },
	} {
		c := &curve{value: value}
		if got := c.falls(100); len(got) > 0 || c.calls > 200_000 {
			t.Errorf("%s: %d falls in %d evaluations", name, len(got), c.calls)
		}
	}
}
