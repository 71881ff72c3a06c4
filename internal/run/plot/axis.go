package plot

import (
	"math"
	"strconv"

	gonum "gonum.org/v1/plot"
)

// padded returns the ends of an axis for values from low to high, with a margin.
func padded(low, high, margin float64) (float64, float64) {
	size := max(math.Abs(low), math.Abs(high))
	switch {
	case low > high || size < 1e-290:
		return -1, 1
	case high-low < 1e-13*size: // Rounding noise is not blown up.
		return low - size/10, high + size/10
	}
	return low - margin*(high-low), high + margin*(high-low)
}

// ticks marks about count multiples of 1, 2 or 5 times a power of ten.
// Gonum's own ticks repeat a label where the range is small beside the values.
type ticks struct {
	count    float64
	whole    bool
	unmarked bool
}

func (t ticks) Ticks(low, high float64) (marks []gonum.Tick) {
	rough := (high - low) / t.count
	decade := math.Floor(math.Log10(rough))
	step := math.Pow(10, decade)
	for _, factor := range []float64{2, 2.5, 2} {
		if step*1.4 < rough {
			step *= factor
		}
	}
	if t.whole {
		step = max(step, 1)
	}
	digits := int(math.Log10(max(math.Abs(low), math.Abs(high)))-decade) + 2
	for i := 0.0; i <= 3*t.count; i++ {
		value := (math.Ceil(low/step)+i)*step + 0 // Adding 0 turns -0 into 0.
		if value > high+step*1e-9 {
			break
		}
		label := strconv.FormatFloat(value, 'g', max(digits, 7), 64)
		if t.unmarked {
			label = " " // With no label at all, it would get no grid line.
		}
		marks = append(marks, gonum.Tick{Value: value, Label: label})
	}
	return marks
}
