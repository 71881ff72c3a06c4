package arm

import "github.com/fmugen/fmugen/mocs/ode"

const (
	gripperLag = 2.0 // s
	firmGrip   = 0.95
)

// gripper closes with a first-order lag, and says when its grip is firm.
type gripper struct {
	Close   ode.In[bool]
	Closure ode.State[float64] `fmi:",nominal=1"`
	Holds   ode.Held[bool]
}

func (g *gripper) Setup(s *ode.Setup) {
	s.OnRise(func() float64 { return g.Closure.Read() - firmGrip }, func() { g.Holds.Write(true) })
}

func (g *gripper) Derive() {
	goal := 0.0
	if g.Close.Read() {
		goal = 1
	}
	g.Closure.SetRate((goal - g.Closure.Read()) / gripperLag)
}
