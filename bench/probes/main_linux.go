// Command probes times the example rfid with and without six probes, in turns, and prints a table.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/fmugen/fmugen/examples/rfid"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/monitor"
)

// The voltages change in each of the 250,000 samples, and the rest at events.
var (
	voltages = []string{"env", "reader.circuit.data", "tag.circuit.supply", "tag.circuit.carrier", "reader.circuit.antenna", "reader.circuit.coil"}
	mixed    = []string{"env", "reader.circuit.data", "tag.circuit.supply", "tag.sender.load", "reader.slicer.out", "read_id"}
)

// cost holds the seconds on the clock, of the simulating thread, and of the process.
type cost [3]float64

func reading() cost {
	const thread = 1 // RUSAGE_THREAD
	c := cost{float64(time.Now().UnixMicro()) / 1e6}
	for i, who := range []int{thread, syscall.RUSAGE_SELF} {
		var usage syscall.Rusage
		if err := syscall.Getrusage(who, &usage); err != nil {
			log.Fatal(err)
		}
		c[i+1] = float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
	}
	return c
}

// run takes the steps that the model suggests to a host, and writes a trace if it is given probes.
func run(file string, probes []string) (spent cost, envelope any, err error) {
	var options kernel.Options
	if probes != nil {
		options.Monitors = []kernel.Monitor{&monitor.Trace{File: file, Probes: probes}}
		defer os.Remove(file)
	}
	model, before := rfid.New(), reading()
	sim, err := kernel.New(model, options)
	if err != nil {
		return spent, nil, err
	}
	for e, t := model.Experiment(), model.Experiment().Step; err == nil && t < e.Stop; t += e.Step {
		err = sim.AdvanceTo(t)
	}
	envelope, missing := sim.Get("env")
	err = errors.Join(err, missing, sim.Close())
	for i, after := range reading() {
		spent[i] = after - before[i]
	}
	return spent, envelope, err
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func compare(folder string, rounds int) error {
	fmt.Println("| Six probes on rfid | Without, ms | On the clock, by the fastest runs | By the median | CPU of the simulating thread | CPU of the process |\n|---|---|---|---|---|---|")
	for _, w := range []struct {
		name, file string
		probes     []string
	}{
		{"3 voltages and 3 digital signals, VCD", "mixed.vcd", mixed},
		{"The same, CSV", "mixed.csv", mixed},
		{"6 voltages, VCD", "voltages.vcd", voltages},
	} {
		var plain, probed []float64
		var ratios [len(cost{})][]float64
		for range rounds {
			off, want, errOff := run("", nil)
			on, got, errOn := run(filepath.Join(folder, w.file), w.probes)
			if err := errors.Join(errOff, errOn); err != nil {
				return err
			}
			if got != want {
				return fmt.Errorf("with probes the envelope ends at %v, without at %v", got, want)
			}
			plain, probed = append(plain, off[0]), append(probed, on[0])
			for i := range ratios {
				ratios[i] = append(ratios[i], on[i]/off[i])
			}
		}
		fmt.Printf("| %s | %.0f | %+.1f %% |", w.name, 1e3*slices.Min(plain), 100*(slices.Min(probed)/slices.Min(plain)-1))
		for _, ratio := range ratios {
			fmt.Printf(" %+.1f %% |", 100*(median(ratio)-1))
		}
		fmt.Println()
	}
	return nil
}

func main() {
	rounds := flag.Int("rounds", 25, "pairs of runs for each row")
	flag.Parse()
	runtime.LockOSThread()
	folder, err := os.MkdirTemp("", "probes")
	if err == nil {
		err = errors.Join(compare(folder, max(*rounds, 1)), os.RemoveAll(folder))
	}
	if err != nil {
		log.Fatal(err)
	}
}
