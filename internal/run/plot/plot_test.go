package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/run/result"
)

func TestALineStaysSmallAndKeepsItsExtremesAndItsGap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, step := rapid.IntRange(10, 5000).Draw(t, "n"), rapid.SampledFrom([]float64{0, 1e-12, 0.1, 3600}).Draw(t, "step")
		odd := rapid.SliceOfNDistinct(rapid.IntRange(0, n-1), 3, 3, rapid.ID).Draw(t, "peak, trough and gap")
		l := line{limit: 64}
		for i := range n {
			y := math.Sin(float64(i))
			if k := slices.Index(odd, i); k >= 0 {
				y = []float64{5, -5, math.Inf(1)}[k]
			}
			if l.add(float64(i)*step, y); len(l.points) > l.limit {
				t.Fatalf("it holds %d points", len(l.points))
			}
		}
		if !slices.Contains(l.points, point{float64(odd[0]) * step, 5}) || !slices.Contains(l.points, point{float64(odd[1]) * step, -5}) ||
			!slices.ContainsFunc(l.points, func(p point) bool { return math.IsNaN(p.y) }) || l.points[len(l.points)-1].x != float64(n-1)*step {
			t.Fatalf("something is lost in %v", l.points)
		}
	})
}

func TestTicksAreRoundAndDistinct(t *testing.T) {
	for want, span := range map[string][2]float64{
		"0 0.5 1": {-0.06, 1.06}, "-0.2 0 0.2 0.4": {-0.3, 0.5}, "293.1501 293.1502 293.1503 293.1504": {293.15005, 293.15045}, "0 5e-12 1e-11 1.5e-11": {0, 1.9e-11},
	} {
		var labels []string
		for _, tick := range (ticks{count: 3}).Ticks(span[0], span[1]) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%v is marked %s, not %s", span, got, want)
		}
	}
}

func TestAnyValuesAndNamesGiveAWellFormedSVG(t *testing.T) {
	const name = `<b>"a" & $x^2$`
	for _, values := range [][]float64{{}, {0}, {7, 7}, {math.NaN()}, {1, math.Inf(1), 2, 3}, {-math.MaxFloat64, 1e300, -1e300}, {5e-324, 0}} {
		p, _ := New(result.Header{Model: "\x01", Columns: []result.Column{{Name: name, Type: fmi.Float64, Count: 1}}})
		for i, y := range values {
			row := result.Row{Time: float64(i)}
			row.Words = []uint64{math.Float64bits(y)}
			p.Add(&row)
		}
		var svg bytes.Buffer
		if err := p.Write(&svg, "a.svg"); err != nil || strings.Contains(svg.String(), "NaN") {
			t.Fatalf("%v: %v\n%s", values, err, &svg)
		}
		named := false
		for decoder := xml.NewDecoder(&svg); ; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%v: %v", values, err)
			}
			text, _ := token.(xml.CharData)
			named = named || string(text) == name
		}
		if !named {
			t.Errorf("%v: the name is not there as text", values)
		}
	}
}
