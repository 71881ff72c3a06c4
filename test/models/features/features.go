// Package features has what the examples lack: terminals, aliases, display units, resources,
// a table that is resized during the run, private state, a log and an end of its own.
package features

import (
	"io/fs"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// Model shows one feature in each group of fields.
type Model struct {
	kernel.Context

	Offset  float64   `fmi:"offset,calculated"`                          // From the resources.
	Entries uint64    `fmi:"entries,structural,tunable"`                 // Length of the table.
	Table   []float64 `fmi:"table,tunable,size=entries"`                 // Numbers to add up.
	Sum     float64   `fmi:"sum,calculated"`                             // Sum of the table.
	EndAt   unit.Time `fmi:"end_at,parameter,display=ms,alias=stop;End"` // When the model ends the run.
	Label   string    `fmi:"label,parameter"`                            // Text that is logged.
	Small   int8      `fmi:"small,parameter,min=-5"`                     // A narrow parameter.

	Shaft struct {
		Speed  de.In[float64]      `fmi:"speed,unit=rad/s,display=rpm"` // Speed of the shaft.
		Torque de.Out[unit.Torque] // Drag on the shaft.
	} `fmi:"shaft,terminal"`
	Ambient de.In[unit.Temperature] `fmi:"ambient,discrete,display=degC,nominal=300"`
	Changes de.Out[int32]           // How often the speed has changed.
	Walk    de.Out[float64]         `fmi:"walk"` // A random walk with random pauses.

	random    kernel.Random
	visits    map[int]int
	history   []float64
	next, end de.Event
}

// New returns the model with its defaults.
func New() *Model {
	return &Model{Entries: 3, Table: []float64{1, 2, 3}, EndAt: 1e6, Label: "100% #1", visits: map[int]int{}}
}

// Experiment starts at a time other than zero.
func (*Model) Experiment() kernel.Experiment {
	return kernel.Experiment{Start: -1, Stop: 3, Tolerance: 1e-7}
}

// Calculate reads the resources.
func (m *Model) Calculate() {
	text, err := fs.ReadFile(m.Resources(), "offset.txt")
	if err == nil {
		m.Offset, err = strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	}
	if err != nil {
		m.Failf("%v", err)
	}
	m.Sum = 0
	for _, x := range m.Table {
		m.Sum += x
	}
}

// Setup starts the walk and schedules the end.
func (m *Model) Setup(s *de.Setup) {
	s.On(func() {
		m.Shaft.Torque.Write(unit.Torque(-0.5 * m.Shaft.Speed.Read()))
		m.Changes.Write(m.Changes.Read() + 1)
	}, &m.Shaft.Speed)
	s.OnStart(func() { m.Logf("label %s", m.Label) })
	s.OnStart(m.walk)
	s.On(m.walk, &m.next)
	s.StopOn(&m.end)
	m.end.NotifyAfter(m.EndAt - m.Now())
}

func (m *Model) walk() {
	place := m.random.IntN(5)
	m.visits[place]++
	m.history = append(m.history, m.random.Normal()*float64(m.visits[place]))
	m.Walk.Write(m.Walk.Read() + m.history[m.random.IntN(len(m.history))])
	m.next.NotifyAfter(unit.Time(0.05 * m.random.Exponential()))
}
