package kernel

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"reflect"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel/internal/snapshot"
)

// Options are the settings of one simulation. The zero value serves.
type Options struct {
	Start unit.Time
	// Tolerance is the relative error that continuous solvers aim for. Zero leaves it to them.
	Tolerance float64
	// Seed selects the streams of all [Random] fields.
	Seed uint64
	// Values gives parameters and inputs their start values by name, in the forms that [Sim.Set] takes.
	Values map[string]any
	// Resources is what [Context.Resources] returns; by default the folder "resources".
	Resources fs.FS
	// Log receives the messages of [Context.Logf].
	Log     func(path, message string)
	Watcher Watcher
	// Monitors see the signals that they ask for. Each serves one Sim.
	Monitors []Monitor
	Profile  Profile
}

// A Watcher sees each instant at which something happens. With one, no solver lets a discrete output lag.
type Watcher interface {
	// BeforeInstant is called while variables still have their values from just before the instant.
	BeforeInstant()
	// AfterInstant is called when the instant has settled. If it returns true, [Sim.AdvanceTo]
	// returns early, unless the instant is within rounding of its target.
	AfterInstant() (pause bool)
}

// A Sim is one elaborated model. It is not safe for concurrent use; separate Sims share nothing.
type Sim struct {
	scheduler     scheduler
	progress      progress
	followers     []Follower
	failure       error
	monitoring    *monitoring // nil without a monitor or a profile
	threads       *threads    // nil in a model that has none
	pacers        *pacers     // nil in a model without a processor
	branches      *branches   // nil unless several can run at the same time
	paused        bool
	options       Options
	retuned       Event
	recalculating []*Module // empty unless their Calculate runs after tuning

	// A subsystem has a Sim too, which holds no more than what runs it.
	enclosure  *Nested   // the subsystem that this is the kernel of
	nested     []*Nested // those directly within it
	subsystems []*Nested // at any depth, each before those within it
	flexible   []bool    // by event: whether it is a solver's step, in a subsystem that follows continuous inputs

	root      *Cluster
	modules   []*Module
	nets      []*net
	variables []*Variable
	byName    map[string]*Variable
	leftOut   map[string]bool // the paths of the fields whose when= does not hold
	hubs      []hub
	reused    bool // a part of the model belongs to another Sim
	sharing   bool // modules can reach each other's events or fields through pointers

	continuous []anySignal // the continuous signals that the host reads
	calculated []*Variable
	unchecked  []plainField

	kept        []kept
	plan        *snapshot.Plan
	unsavable   error
	elaboration *elaboration // nil once the model runs
}

// New elaborates a model, which is a pointer to a struct that no other Sim has used.
// The error joins one [Fault] for each thing that is wrong. No process has run when New returns.
func New(model any, options Options) (*Sim, error) {
	value := reflect.ValueOf(model)
	if value.Kind() != reflect.Pointer || value.Elem().Kind() != reflect.Struct {
		return nil, &Fault{Message: fmt.Sprintf("a model must be a non-nil pointer to a struct, not %T", model)}
	}
	if !(math.Abs(float64(options.Start)) < maxSeconds) {
		return nil, &Fault{Message: fmt.Sprintf("the start time %g s is out of range", float64(options.Start))}
	}
	if !(options.Tolerance >= 0 && options.Tolerance < 1) {
		return nil, &Fault{Message: fmt.Sprintf("the tolerance %g is not between 0 and 1", options.Tolerance)}
	}
	if options.Resources == nil {
		options.Resources = os.DirFS("resources")
	}
	s := &Sim{options: options, byName: map[string]*Variable{}}
	s.root = &Cluster{sim: s, home: s}
	s.scheduler.now = TimeOf(options.Start)
	s.progress = progress{target: options.Start, instant: s.scheduler.now}
	s.retuned = s.scheduler.newEvent(false)
	if err := s.elaborate(value); err != nil {
		if s.reused { // Its modules are another Sim's to close.
			return nil, err
		}
		return nil, errors.Join(err, s.Close())
	}
	s.scheduler.findSilentSignals()
	s.findBranches()
	s.planSnapshots()
	return s, nil
}

// Now returns the current time.
func (s *Sim) Now() unit.Time { return s.scheduler.now.Seconds() }

// Stopped reports whether the model has asked to end the simulation.
func (s *Sim) Stopped() bool { return s.scheduler.stopping }

// Paused reports whether the [Watcher] ended the last [Sim.AdvanceTo] before its target.
func (s *Sim) Paused() bool { return s.paused }

// Root returns the root of the cluster tree.
func (s *Sim) Root() *Cluster { return s.root }

// NextEvent returns the earliest time for which a module has scheduled an event that wakes the writer of a
// discrete output. Events that only wake inner modules, and the steps and state events of solvers, do not count.
func (s *Sim) NextEvent() (t unit.Time, found bool) {
	next := s.nextEvent()
	return next.Seconds(), next != Forever()
}

// Close finishes the monitors, ends the threads, and closes every module and composite that is an [io.Closer], children first. The Sim cannot run afterwards.
func (s *Sim) Close() error {
	if s.failure == errClosed { //nolint:errorlint // It is never wrapped here.
		return nil
	}
	problems := []error{s.Finish(), s.endThreads()}
	s.failure = errClosed
	for i := len(s.modules) - 1; i >= 0; i-- {
		problems = append(problems, s.closeModule(s.modules[i]))
	}
	return errors.Join(problems...)
}

var errClosed = errors.New("the simulation is closed")

func (s *Sim) closeModule(m *Module) (err error) {
	closer, ok := m.Value().(io.Closer)
	_, isComposite := m.Value().(connector)
	if !ok || m.moc == nil && m.parent != nil && !isComposite { // A plain struct, such as a file, is its holder's to close.
		return nil
	}
	defer func() {
		if recovered := recover(); recovered != nil {
			err = s.faultOf(recovered)
		}
	}()
	m.Enter()
	if err := closer.Close(); err != nil {
		return &Fault{m.Path(), "closing failed: " + err.Error()}
	}
	return nil
}
