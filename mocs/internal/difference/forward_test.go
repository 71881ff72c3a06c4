package difference

import (
	"math"
	"testing"
)

func TestEachElementGetsTheWidthOfItsOwnScale(t *testing.T) {
	want := []float64{math.E, 1e7 * math.Cos(1), 1e-3, 0, 1}
	got := make([]float64, len(want))
	Forward(got, 1, func(h float64, dst []float64) bool {
		dst[0], dst[1], dst[2], dst[3], dst[4] = math.Exp(1+h), math.Sin(1+1e7*h), 1+1e-3*h, 5, math.Abs(h)
		return h < 1e-3
	})
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-7*want[i]) {
			t.Errorf("element %d is %v, want %v", i, got[i], want[i])
		}
	}
}

func TestNoRoomToTheRightGivesNaN(t *testing.T) {
	got := []float64{0}
	if Forward(got, 1, func(h float64, _ []float64) bool { return h == 0 }); !math.IsNaN(got[0]) {
		t.Errorf("got %v", got[0])
	}
}
