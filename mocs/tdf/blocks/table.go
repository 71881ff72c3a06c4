package blocks

import (
	"slices"

	"github.com/fmugen/fmugen/mocs/tdf"
)

// Table looks its input up among the points (X[i], Y[i]). It is linear between them and constant beyond the ends.
type Table[From, To Float] struct {
	anyStep
	In  tdf.In[From]
	Out tdf.Out[To]
	X   []From // In strictly rising order.
	Y   []To

	check checker
}

// Calculate checks the settings.
func (b *Table[From, To]) Calculate() {
	if len(b.X) == 0 || len(b.X) != len(b.Y) {
		b.check.Failf("X has %d values and Y %d; give both the same number, at least one", len(b.X), len(b.Y))
	}
	finite(&b.check, "one of X", b.X...)
	finite(&b.check, "one of Y", b.Y...)
	for i := 1; i < len(b.X); i++ {
		if b.X[i] <= b.X[i-1] {
			b.check.Failf("X[%d] is %g, which is not above the %g before it; sort the points, and give each X once",
				i, float64(b.X[i]), float64(b.X[i-1]))
		}
	}
}

// Process looks one sample up.
func (b *Table[From, To]) Process() {
	x := number(&b.check, float64(b.In.Read()))
	i, found := slices.BinarySearch(b.X, From(x))
	if found || i == 0 || i == len(b.X) {
		b.Out.Write(b.Y[min(i, len(b.Y)-1)])
		return
	}
	x0, x1, y0, y1 := float64(b.X[i-1]), float64(b.X[i]), float64(b.Y[i-1]), float64(b.Y[i])
	b.Out.Write(To(y0 + float64((x-x0)/(x1-x0)*(y1-y0))))
}
