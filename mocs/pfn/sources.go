package pfn

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// A Waveform is a known function of the time. Those of package en serve here too.
type Waveform = network.Waveform

// PressureSource keeps P above N by Pressure, plus the Waveform if it has one, as a raised tank does.
type PressureSource struct {
	P, N     Terminal
	Pressure unit.Pressure
	Waveform Waveform
}

// Calculate lets snapshots hold a source that has no Waveform.
func (s *PressureSource) Calculate() { s.Waveform = view.Optional(s.Waveform) }

func (s *PressureSource) stamp(p *plumbing) {
	p.Impose(p.addBranch(&s.P, &s.N, setsPressure).flow, "Pressure", float64(s.Pressure), s.Waveform)
}

// DrivenPressure is a [PressureSource] that follows its input.
type DrivenPressure struct {
	P, N Terminal
	In   In[unit.Pressure]
}

func (s *DrivenPressure) stamp(p *plumbing) {
	p.Drive(p.addBranch(&s.P, &s.N, setsPressure).flow, 1, p.Input(&s.In))
}

// FlowSource draws Flow, plus the Waveform if it has one, at N and delivers it at P, as a syringe pump does.
type FlowSource struct {
	P, N     Terminal
	Flow     Flow
	Waveform Waveform
}

// Calculate lets snapshots hold a source that has no Waveform.
func (s *FlowSource) Calculate() { s.Waveform = view.Optional(s.Waveform) }

func (s *FlowSource) stamp(p *plumbing) {
	p.Impose(p.addBranch(&s.N, &s.P, setsFlow).flow, "Flow", float64(s.Flow), s.Waveform)
}

// DrivenFlow is a [FlowSource] that follows its input.
type DrivenFlow struct {
	P, N Terminal
	In   In[Flow]
}

func (s *DrivenFlow) stamp(p *plumbing) {
	p.Drive(p.addBranch(&s.N, &s.P, setsFlow).flow, 1, p.Input(&s.In))
}
