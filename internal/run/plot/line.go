package plot

import (
	"math"
	"slices"
)

type point struct{ x, y float64 }

// A line keeps at most limit points of a signal, however long the run. A y that is NaN is a gap.
type line struct {
	name    string
	points  []point
	limit   int
	thinned bool
}

func (l *line) add(x, y float64) {
	if math.Abs(y) > 1e300 { // Also the axis's length must be finite.
		y = math.NaN()
	}
	if n := len(l.points); n >= 2 && l.points[n-1].y == y && l.points[n-2].y == y {
		l.points[n-1].x = x
		return
	}
	if len(l.points) >= l.limit {
		l.points, l.thinned = thin(l.points, l.limit/8), true
	}
	l.points = append(l.points, point{x, y})
}

// thin divides the time into at most this many columns, plus one, and keeps of each the first, lowest, highest and last point, and one gap.
// Drawn no finer than the columns, that looks the same. The width is a power of two, so later, wider columns hold whole earlier ones.
func thin(points []point, columns int) []point {
	if len(points) == 0 {
		return points
	}
	start := points[0].x
	_, exponent := math.Frexp((points[len(points)-1].x - start) / float64(columns))
	width := math.Ldexp(1, exponent)
	kept := points[:0]
	for first := 0; first < len(points); {
		column := math.Floor((points[first].x - start) / width)
		last, low, high, gap := first, first, first, first
		for i := first; i < len(points) && (i == first || math.Floor((points[i].x-start)/width) == column); i++ {
			last = i
			switch y := points[i].y; {
			case math.IsNaN(y):
				gap = i
			case math.IsNaN(points[low].y):
				low, high = i, i
			case y < points[low].y:
				low = i
			case y > points[high].y:
				high = i
			}
		}
		chosen := [...]int{first, low, high, gap, last}
		slices.Sort(chosen[:])
		for _, i := range slices.Compact(chosen[:]) {
			kept = append(kept, points[i])
		}
		first = last + 1
	}
	return kept
}
