package kernel

// A MoC is a model of computation. Its package holds one, and its ports point to it.
type MoC struct {
	Name string
	// Solvers has one entry for each master that the MoC can run under.
	// A cluster that is connected to no master uses the first.
	Solvers []Solver
	// Open lets the MoC be connected to any other that runs under the root, as if a module of the root stood between them.
	Open bool
}

// A Solver runs the clusters of one MoC under one master.
type Solver struct {
	// Master is nil for the root MoC, whose modules are processes of the root scheduler.
	Master *MoC
	// Elaborate prepares a cluster, after all of its slaves. Under the root it adds processes
	// with [Module.NewProcess]; under any other master it presents itself with [Cluster.StandIn].
	Elaborate func(*Cluster)
}

func (m *MoC) solverUnder(master *MoC) *Solver {
	for i := range m.Solvers {
		if m.Solvers[i].Master == master {
			return &m.Solvers[i]
		}
	}
	return nil
}

func (m *MoC) isRoot() bool { return m.solverUnder(nil) != nil }

// rootMaster returns the root MoC if m can run directly under it, and otherwise nil.
func (m *MoC) rootMaster() *MoC {
	for _, solver := range m.Solvers {
		if solver.Master != nil && solver.Master.isRoot() {
			return solver.Master
		}
	}
	return nil
}
