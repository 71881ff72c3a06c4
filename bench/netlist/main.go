// Command netlist simulates a netlist's experiment, and writes its first output at each step of .tran as raw float64 values.
// The bytes of memory that it took from the system go to standard error.
package main

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en/spice"
)

type model struct {
	Probe   kernel.Out[float64]
	Circuit *spice.Circuit
	signal  string
}

func (m *model) Connect(w *kernel.Wiring) { kernel.Connect(w, m.Circuit.Output(m.signal), &m.Probe) }

func run(file string) error {
	n, err := spice.Load(file, os.ReadFile)
	if err != nil {
		return err
	}
	variables, experiment := n.Variables(), n.Experiment()
	first := slices.IndexFunc(variables, func(v spice.Variable) bool { return v.Role == kernel.Output })
	if first < 0 || experiment.Stop == 0 {
		return fmt.Errorf("%s needs an output and a .tran line", file)
	}
	sim, err := kernel.New(&model{Circuit: n.New(), signal: variables[first].Name}, kernel.Options{})
	if err != nil {
		return err
	}
	probe, output := sim.Variables()[0], bufio.NewWriter(os.Stdout)
	for i := range int(math.Round(float64(experiment.Stop/experiment.Step))) + 1 {
		if err := sim.AdvanceTo(unit.Time(i) * experiment.Step); err != nil {
			return err
		}
		_, _ = output.Write(binary.LittleEndian.AppendUint64(output.AvailableBuffer(), probe.Bits(0))) // Flush reports the error.
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	fmt.Fprintln(os.Stderr, memory.Sys)
	return output.Flush()
}

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: netlist FILE")
		os.Exit(2)
	}
	if err := run(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}
