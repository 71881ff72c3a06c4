package master

import (
	"fmt"
	"slices"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/kernel"
)

// maxElements bounds the cells of one array.
const maxElements = 1 << 24

// A Part is one instance of an FMU.
type Part struct {
	Name, File string
	FMU        *importer.FMU
	Log        func(message string)
	// Stride is the number of the master's steps in one of an FMU that cannot vary its step. Zero means one.
	Stride int64

	master *Master
	index  int
	slots  []*slot
	slotOf map[*fmi.Variable]*slot
	clocks []*slot

	instance *importer.Instance
	saved    *importer.State // reused
	before   progress        // where it was when saved for a trial
	inEvent  bool
	// changes counts the calls that may have changed an output, so that no Get is made twice.
	changes int
}

// progress is how far a part has come.
type progress struct {
	time      kernel.Time
	seconds   float64 // the same, as the FMU has it
	nextEvent float64
	eventDue  bool
	ended     bool
}

// Add takes in a part.
func (m *Master) Add(p *Part) {
	p.master, p.index, p.slotOf, p.Stride = m, len(m.parts), map[*fmi.Variable]*slot{}, max(p.Stride, 1)
	m.parts, m.State.parts = append(m.parts, p), append(m.State.parts, progress{})
}

func (p *Part) progress() *progress { return &p.master.State.parts[p.index] }

// present reports whether the part is at the master's communication point.
func (p *Part) present() bool { return p.progress().time == p.master.State.Now }

func (p *Part) variesStep() bool { return p.FMU.Description.Capabilities.VariableStep }

func (p *Part) returnsEarly() bool {
	c := &p.FMU.Description.Capabilities
	return c.EarlyReturn && c.EventMode && c.VariableStep
}

// A PartError is the failure of one FMU.
type PartError struct {
	Name string
	Err  error
}

func (e *PartError) Error() string { return e.Name + ": " + e.Err.Error() }

func (p *Part) must(err error) {
	if err != nil {
		panic(failure{&PartError{p.Name, err}})
	}
}

// Cells returns the first cell of a variable, and how many it has. Give structural parameters their values first.
func (p *Part) Cells(v *fmi.Variable) (first Cell, count int, err error) {
	s, err := p.slotFor(v)
	if err != nil {
		return 0, 0, err
	}
	return s.first, s.count, nil
}

// Start gives a variable its start value: one for each element, or one for all.
func (p *Part) Start(v *fmi.Variable, values []Value) error {
	s, err := p.slotFor(v)
	if err != nil {
		return err
	}
	if len(values) == 1 {
		values = slices.Repeat(values, s.count)
	}
	if len(values) != s.count {
		return fmt.Errorf("%d values are given for %s, which has %d", len(values), v.Name, s.count)
	}
	s.given = true
	copy(p.master.State.values[s.first:], values)
	return nil
}

func (p *Part) slotFor(v *fmi.Variable) (*slot, error) {
	if s := p.slotOf[v]; s != nil {
		return s, nil
	}
	count, err := p.count(v)
	if err != nil {
		return nil, err
	}
	s, state := p.master.newSlot(p, v, count), &p.master.State
	p.slots, p.slotOf[v] = append(p.slots, s), s
	if v.Type == fmi.Clock {
		p.clocks, state.sent[s.first] = append(p.clocks, s), Value{}
		return s, nil
	}
	for i := 0; i < count && len(v.Start) > 0; i++ {
		start, err := Parse(v.Type, v.Start[i%len(v.Start)])
		// An input is set at least once, since exporters write start values that their code does not have.
		if state.values[int(s.first)+i] = start; err == nil && v.Causality != "input" {
			state.sent[int(s.first)+i] = start
		}
	}
	for _, key := range v.Clocks {
		if clock := p.FMU.Index.Key(key); clock != nil && clock.Type == fmi.Clock && p.FMU.Description.Capabilities.EventMode {
			governor, err := p.slotFor(clock)
			if err != nil {
				return nil, err
			}
			s.clocks, governor.isRead = append(s.clocks, governor), true
		}
	}
	return s, nil
}

func (p *Part) count(v *fmi.Variable) (int, error) {
	count := uint64(1)
	for _, d := range v.Dimensions {
		length := d.Length
		if size := p.FMU.Index.Key(d.Reference); length == 0 && size != nil && size.Dimensions == nil {
			s, _ := p.slotFor(size) // A scalar cannot fail.
			length = p.master.Get(s.first).Bits
		}
		if count *= min(length, maxElements+1); count > maxElements || v.Type == fmi.Clock {
			return 0, fmt.Errorf("the array %s is a clock, or has more elements than the limit of %d", v.Name, maxElements)
		}
	}
	return int(count), nil
}

// instantiate leaves the instance in Initialization Mode, with the parameters that are known beforehand.
func (p *Part) instantiate() {
	m := p.master
	var err error
	p.instance, err = p.FMU.Instantiate(importer.Options{
		Name: p.Name, EventMode: true, EarlyReturn: p.returnsEarly(),
		Log: func(message importer.Message) { p.Log(message.Text) },
	})
	p.must(err)
	seconds := float64(m.Start.Seconds())
	*p.progress(), p.inEvent = progress{time: m.Start, seconds: seconds, nextEvent: never}, false
	var structural, parameters []*slot
	for _, s := range p.slots {
		s.active = false
		if !s.takes() || s.Causality == "input" || m.followsPart(s) {
			continue
		}
		if m.pull(s); !m.unsent(s) {
			continue
		}
		if s.Causality == "structuralParameter" {
			structural = append(structural, s)
		} else {
			parameters = append(parameters, s)
		}
	}
	if structural != nil {
		p.must(p.instance.EnterConfiguration())
		m.push(&transfer{part: p, slots: structural})
		p.must(p.instance.ExitConfiguration())
	}
	m.push(&transfer{part: p, slots: parameters})
	p.must(p.instance.EnterInitialization(seconds, never, m.Tolerance))
}

func (m *Master) followsPart(s *slot) bool {
	return slices.ContainsFunc(s.links, func(l link) bool { return m.slotOf[l.from].part != nil })
}

// Release ends the instance, if there is one. The FMU stays open.
func (p *Part) Release() (err error) {
	if p.instance == nil {
		return nil
	}
	if p.master.live {
		if err = p.instance.Terminate(); err != nil && p.progress().ended { // Some refuse it once they have ended by themselves.
			err = nil
		}
	}
	p.instance.Free()
	p.instance, p.saved = nil, nil
	return err
}
