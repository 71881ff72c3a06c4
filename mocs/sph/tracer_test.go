package sph_test

import (
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/sph"
)

const side = 0.1 * mm

// newDuct adds a square channel with a length in sides.
func newDuct(r *rig, length unit.Length) *sph.Pipe {
	return add(r, &sph.Pipe{Length: length * side, Width: side, Height: side})
}

func (r *rig) detect(tracer sph.Tracer, at terminal) *sph.Detector {
	detector := add(r, &sph.Detector{Tracer: tracer})
	connect(r, at, &detector.P)
	return detector
}

// A plug crosses a volume in the time that the flow needs to fill it. Two pumps meet in a tee; one brings a short sample,
// and the other pushes out what its channel held.
func TestFrontsOfShortAndDilutedTracersArriveAsPlugs(t *testing.T) {
	const cubeTime = 0.02
	r := newRig(1e-3)
	r.settings.Resolution = 4
	left, right, stem := newDuct(r, 3), newDuct(r, 2), newDuct(r, 5)
	tee, dye := add(r, &sph.Chamber{Length: side, Width: side, Height: side}), add(r, &sph.Dye{Tracer: 1})
	pump := sph.FlowSource{Flow: side * side * side / cubeTime}
	right.Tracer = 2
	r.join(&add(r, new(pump)).P, &left.P, &left.N, &tee.Left, &add(r, new(pump)).P, &right.P, &right.N, &tee.Right)
	r.join(&tee.N, &stem.P, &stem.N, &add(r, &sph.Sink{}).P, &left.P, &dye.P)
	connect(r, &r.open, &dye.Inject)
	atTee, sample, held, upstream := r.detect(1, &left.N), r.detect(1, &stem.N), r.detect(2, &stem.N), r.detect(1, &right.N)
	sim := start(t, r)
	set(t, sim, "open", true)
	advance(t, sim, cubeTime)
	set(t, sim, "open", false)
	advance(t, sim, 8*cubeTime)
	expectWithin(t, "the sample at the tee", atTee.Time.Read(), 3*cubeTime, 0.15)
	expectWithin(t, "the sample at the end", sample.Time.Read(), (3+6/2)*cubeTime, 0.15)
	expectWithin(t, "the other tracer at the end", held.Time.Read(), 6/2*cubeTime, 0.15)
	if upstream.Reached.Read() {
		t.Error("the sample has gone against the other pump")
	}
}
