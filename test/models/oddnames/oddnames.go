// Package größe has names and descriptions that would be markup or code if they were not escaped.
package größe

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// Mode has odd item names.
type Mode uint8

// Items names the values.
func (Mode) Items() map[int64]string { return map[int64]string{0: `<a href="x">`, 7: "&amp;"} }

// Model is </p><script>alert("model")</script> & more.
type Model struct {
	Gain  float64             `fmi:"<b>\"gain\"</b> & 'co',parameter,unit=<i>&"` // ]]> --> <script>alert(1)</script> {{.}} %s */ \n
	Text  string              `fmi:"=1+1,parameter"`
	Mode  Mode                `fmi:"Mode,parameter"`
	Out   kernel.Out[float64] `fmi:"größe #1 100%"`
	Inner source              `fmi:"\"]; evil [label=\"<x>&lt;\\"`
}

// New returns the model with its defaults.
func New() *Model { return &Model{Gain: 2, Text: "two\nlines\t<&> \"quoted\" "} }

// Calculate hands the gain down.
func (m *Model) Calculate() { m.Inner.value = m.Gain }

// Connect shows the source's output.
func (m *Model) Connect(w *kernel.Wiring) { kernel.Connect(w, &m.Inner.Out, &m.Out) }

type source struct {
	Out   de.Out[float64]
	value float64
}

func (s *source) Setup(setup *de.Setup) { setup.OnStart(func() { s.Out.Write(s.value) }) }
