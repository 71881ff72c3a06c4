package network

import (
	"math"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/sparse"
)

// An Unknown names a variable and also its equation, the row.
type Unknown int32

// Reference is the unknown that is always zero, such as the ground. What is added to its row is dropped.
const Reference Unknown = 0

// A Term is a multiple of an unknown.
type Term struct {
	Of     Unknown
	Factor float64
}

// A System collects the equations of one cluster.
type System struct {
	cluster *kernel.Cluster
	failing bool // the model is running, so a fault ends the run
	faulty  bool

	unknowns    []unknown
	entries     []entry
	drives      []drive
	signals     []signal
	waveforms   []Waveform
	shapes      []Shape
	devices     []Device
	placements  []placement
	comparators []comparator
	handlers    []handler
	inputs      map[*kernel.Pin]Signal
	outputs     []output
	exposures   []exposure
	bundles     []sparse.Bundle
	chained     int

	maxStep        float64
	tolerance      float64
	hostTolerance  float64
	operatingPoint bool
	search         Signal // or One, if nothing asks for it
}

type unknown struct {
	name                    string
	nominal, guess, content float64
	contentFloor            float64
	held, suggested         bool
}

// entry is a share of G or, if stored, of C.
type entry struct {
	row, column Unknown
	by          Signal
	stored      bool
	factor      float64
}

type drive struct {
	row    Unknown
	by     Signal
	factor float64
}

func newSystem(c *kernel.Cluster) *System {
	return &System{cluster: c, unknowns: make([]unknown, 1), signals: make([]signal, 1), inputs: map[*kernel.Pin]Signal{}, maxStep: math.Inf(1)}
}

// Faultf records that the model is wrong at path.
func (s *System) Faultf(path, format string, args ...any) {
	if s.faulty = true; s.failing {
		s.cluster.Failf(path, format, args...)
	}
	s.cluster.Faultf(path, format, args...)
}

// Unknown adds a variable and its equation. Messages use the name, as in "node out". The error of a variable
// is measured against the largest magnitude that it has had, or against floor while that is more.
func (s *System) Unknown(name string, floor float64) Unknown {
	s.unknowns = append(s.unknowns, unknown{name: name, nominal: floor})
	return Unknown(len(s.unknowns) - 1)
}

// Add adds factor·x to the left side of a row.
func (s *System) Add(row, x Unknown, factor float64) { s.AddModulated(row, x, factor, One) }

// AddRate adds d/dt (factor·x) to the left side of a row.
func (s *System) AddRate(row, x Unknown, factor float64) { s.AddModulatedRate(row, x, factor, One) }

// AddModulated adds factor·by·x to the left side of a row. The signal must be constant between events:
// it is not a waveform or a delay, and an input must not come from an [Out] of the same cluster.
func (s *System) AddModulated(row, x Unknown, factor float64, by Signal) {
	s.addEntry(entry{row, x, by, false, factor})
}

// AddModulatedRate adds d/dt (factor·by·x) to the left side of a row. See [System.AddModulated].
func (s *System) AddModulatedRate(row, x Unknown, factor float64, by Signal) {
	s.addEntry(entry{row, x, by, true, factor})
}

func (s *System) addEntry(e entry) {
	if e.row != Reference && e.column != Reference {
		s.entries = append(s.entries, e)
	}
}

// Drive adds factor·by to the right side of a row.
func (s *System) Drive(row Unknown, factor float64, by Signal) {
	if row != Reference {
		s.drives = append(s.drives, drive{row, by, factor})
	}
}

// AddContent adds to the content that a row starts with, which is otherwise zero.
// For a row with AddRate(row, x, c), the amount c·x0 makes x start at x0.
func (s *System) AddContent(row Unknown, amount float64) { s.unknowns[row].content += amount }

// ContentFloor makes the error of a row's content count as absolute below the amount, whatever the floors of its unknowns.
func (s *System) ContentFloor(row Unknown, amount float64) { s.unknowns[row].contentFloor = amount }

// Hold keeps x at a value while the operating point is sought. Without one, devices take their first contents from it.
func (s *System) Hold(x Unknown, value float64) {
	if x != Reference {
		s.unknowns[x].guess, s.unknowns[x].held = value, true
	}
}

// Suggest is like [System.Hold], but the search for the operating point then goes on with x let go.
func (s *System) Suggest(x Unknown, value float64) {
	s.unknowns[x].guess, s.unknowns[x].suggested = value, true
}

// StartAtOperatingPoint makes the system start where all rates are zero, not from the given contents.
func (s *System) StartAtOperatingPoint() { s.operatingPoint = true }

// MaxStep limits the steps, in seconds. Of several requests the shortest stands.
func (s *System) MaxStep(step float64) {
	if step > 0 {
		s.maxStep = min(s.maxStep, step)
	}
}

// Tolerance sets the relative error of one step, in place of the default. A finer one of the host prevails.
// Under TDF it turns error control on. Of several requests the finest stands.
func (s *System) Tolerance(relative float64) {
	if relative > 0 && (s.tolerance == 0 || relative < s.tolerance) {
		s.tolerance = relative
	}
}
