package pfn

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// PressureSource keeps P at a constant pressure above N, as a raised tank does.
type PressureSource struct {
	P, N     Terminal
	Pressure unit.Pressure
}

func (s *PressureSource) stamp(p *plumbing) {
	p.Finite("Pressure", float64(s.Pressure))
	p.Drive(p.addBranch(&s.P, &s.N, setsPressure).flow, float64(s.Pressure), network.One)
}

// DrivenPressure is a [PressureSource] that follows its input.
type DrivenPressure struct {
	P, N Terminal
	In   In[unit.Pressure]
}

func (s *DrivenPressure) stamp(p *plumbing) {
	p.Drive(p.addBranch(&s.P, &s.N, setsPressure).flow, 1, p.Input(&s.In))
}

// FlowSource draws a constant flow at N and delivers it at P, as a syringe pump does.
type FlowSource struct {
	P, N Terminal
	Flow Flow
}

func (s *FlowSource) stamp(p *plumbing) {
	p.Finite("Flow", float64(s.Flow))
	p.Drive(p.addBranch(&s.N, &s.P, setsFlow).flow, float64(s.Flow), network.One)
}

// DrivenFlow is a [FlowSource] that follows its input.
type DrivenFlow struct {
	P, N Terminal
	In   In[Flow]
}

func (s *DrivenFlow) stamp(p *plumbing) {
	p.Drive(p.addBranch(&s.N, &s.P, setsFlow).flow, 1, p.Input(&s.In))
}
