package sph

import (
	"strings"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sph/internal/particles"
)

// A joint is a net of terminals. The liquid passes between its two ends; other elements only listen there.
type joint struct {
	ends []end
	door *particles.Door // nil at a wall
}

// An end is a *face, an *opening or a *flange.
type end interface{ attachment() *attached }

type attached struct {
	path  string // of the terminal
	joint *joint
}

func (a *attached) attachment() *attached { return a }

// opposite returns the other end of the joint, or nil.
func (a *attached) opposite() end {
	for _, e := range a.joint.ends {
		if e.attachment() != a {
			return e
		}
	}
	return nil
}

// An opening is a source or a sink.
type opening struct {
	attached
	isSink, isPump bool
	door           *particles.Door
}

// A fitting has two terminals and no volume, and thus shares its door with the joints at both.
type fitting struct {
	flanges   [2]flange
	door      *particles.Door
	direction float64 // 1 if its P lies below its N on the door's axis, and otherwise -1
}

type flange struct {
	attached
	fitting *fitting
	index   int
}

func (d declaration) joint(t *Terminal) *joint {
	outermost := kernel.PinOf(t).Joined()[0]
	if d.joints[outermost] == nil {
		d.joints[outermost] = new(joint)
	}
	return d.joints[outermost]
}

func (d declaration) attach(e end, t *Terminal) {
	j := d.joint(t)
	*e.attachment() = attached{kernel.PinOf(t).Path(), j}
	if j.ends = append(j.ends, e); len(j.ends) == 3 {
		var paths []string
		for _, e := range j.ends {
			paths = append(paths, e.attachment().path)
		}
		d.require(false, "%s meet in one joint, which holds only two; let them meet in a Chamber", strings.Join(paths, ", "))
	}
}

// onDoor calls f with the door at a terminal, once the envelope is laid out.
func (d declaration) onDoor(t *Terminal, f func(*particles.Door)) {
	at := d.joint(t)
	d.onLayout(func() {
		d.require(at.door != nil, "nothing passes the joint at its P; connect it between two parts, or to a source or a Sink")
		if at.door != nil {
			f(at.door)
		}
	})
}

func (d declaration) addOpening(t *Terminal) *opening {
	o := new(opening)
	d.attach(o, t)
	d.onLayout(func() {
		d.require(o.door != nil, "it opens into no part; connect it to a pipe, a bend, a chamber or a tank")
	})
	return o
}

func (d declaration) addFitting(p, n *Terminal) *fitting {
	f := new(fitting)
	for i, t := range []*Terminal{p, n} {
		f.flanges[i].fitting, f.flanges[i].index = f, i
		d.attach(&f.flanges[i], t)
	}
	d.onLayout(func() {
		d.require(f.door != nil, "nothing can pass it; put it between two parts, or between a part and a source or a Sink")
	})
	return f
}

// follow goes from a face through all fittings, and returns the flanges by which it entered them, and what lies beyond.
func (f *face) follow() (entered []*flange, beyond end) {
	for beyond = f.opposite(); ; {
		in, isFlange := beyond.(*flange)
		if !isFlange {
			return entered, beyond
		}
		entered, beyond = append(entered, in), in.fitting.flanges[1-in.index].opposite()
	}
}
