package monitor_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// plant has every way in which samples come: from the scheduler, behind it, ahead of it, and along a curve.
type plant struct {
	U   kernel.In[float64]
	Y   kernel.Out[float64]
	Sum kernel.Out[float64]

	Fast, Other counter
	Slow        decimator
	Store       integrator
	Room        room
	Logic       logic
}

func newPlant() *plant {
	p := &plant{Fast: counter{step: 0.002, rate: 2, delay: 1}, Other: counter{step: 0.007, rate: 3}}
	p.U.Init(1)
	p.Fast.Out.Init(-1)
	return p
}

func (p *plant) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &p.Fast.Out, &p.Slow.In, &p.Store.In)
	kernel.Connect(w, &p.Store.X, &p.Slow.Stored)
	kernel.Connect(w, &p.Store.X, &p.Sum)
	kernel.Connect(w, &p.U, &p.Room.In)
	kernel.Connect(w, &p.Room.X, &p.Y)
	kernel.Connect(w, &p.Logic.Put, &p.Logic.Take)
}

// counter writes 0, 1, 2, ...
type counter struct {
	Out         tdf.Out[float64]
	Count       int32 `fmi:",local"`
	step        unit.Time
	rate, delay int
}

func (c *counter) Setup(s *tdf.Setup) {
	s.SetStep(c.step)
	c.Out.SetRate(c.rate)
	c.Out.SetDelay(c.delay)
}

func (c *counter) ProcessBlock() {
	for i, block := 0, c.Out.Block(); i < len(block); i++ {
		block[i] = float64(c.Count)
		c.Count++
	}
}

// decimator writes the last of five samples, so it runs after its time.
type decimator struct {
	In, Stored tdf.In[float64]
	Out        tdf.Out[float64]
}

func (d *decimator) Setup(*tdf.Setup) {
	d.In.SetRate(5)
	d.Stored.SetRate(5)
}

func (d *decimator) Process() { d.Out.Write(d.In.At(4)) }

type integrator struct {
	In    ode.In[float64]
	X     ode.State[float64]
	Twice ode.Out[float64]
}

func (i *integrator) Derive() {
	i.X.SetRate(i.In.Read())
	i.Twice.Write(2 * i.X.Read())
}

// room is x' = 10 (u - x).
type room struct {
	In  ode.In[float64]
	X   ode.State[float64]
	Gap ode.Out[float64]
}

func (r *room) Derive() {
	r.Gap.Write(r.In.Read() - r.X.Read())
	r.X.SetRate(10 * r.Gap.Read())
}

// logic counts hundredths of a second.
type logic struct {
	Odd   de.Out[bool]
	Down  de.Out[int8]
	Label de.Out[string]
	Pair  de.Out[struct{ A, B int }]
	Put   de.FIFOOut[int]
	Take  de.FIFOIn[int]
	Bins  []uint16 `fmi:",local,size=2"`
}

func (l *logic) Setup(s *de.Setup) {
	n := func() int { return 1 - int(l.Down.Read()) }
	s.Every(0.01, func() {
		l.Odd.Write(n()%2 == 1)
		l.Down.Write(l.Down.Read() - 1)
		l.Label.Write(fmt.Sprintf("=tick \"%d\"", n()))
		l.Pair.Write(struct{ A, B int }{n(), 2})
		l.Bins[n()&1]++
		if l.Put.Put(0); l.Take.Len() == 3 {
			l.Take.Take()
		}
	})
}

type tester interface {
	Helper()
	Fatal(...any)
	Fatalf(string, ...any)
}

func must(t tester, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func start(t tester, model any, monitors ...kernel.Monitor) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(model, kernel.Options{Monitors: monitors})
	must(t, err)
	return sim
}

func save(t tester, sim *kernel.Sim) []byte {
	t.Helper()
	state, err := sim.Save(nil)
	must(t, err)
	return state
}

func wantError(t *testing.T, err error, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Fatalf("got the error %v, want one with %q", err, text)
		}
	}
}

func read(t tester, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

// A point is a change in one column of a CSV trace.
type point struct {
	time float64
	text string
}

func (p point) number() float64 {
	x, _ := strconv.ParseFloat(p.text, 64)
	return x
}

// changes returns the cells of a column that differ from the one above, and checks that time never falls.
func changes(t *testing.T, path, column string) (points []point) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(read(t, path))).ReadAll()
	must(t, err)
	k, last := slices.Index(rows[0], column), -1e300
	if k < 0 {
		t.Fatalf("no column %s among %v", column, rows[0])
	}
	for _, row := range rows[1:] {
		now, err := strconv.ParseFloat(row[0], 64)
		if err != nil || now < last {
			t.Fatalf("the time %s follows %v", row[0], last)
		}
		if last = now; points == nil || points[len(points)-1].text != row[k] {
			points = append(points, point{now, row[k]})
		}
	}
	return points
}
