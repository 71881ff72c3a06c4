//go:build linux

// Command native steps the example i2c or ecc on the kernel alone, with one transaction in each step.
// The host in the folder fmu does the same to their FMUs.
//
// usage: native i2c|ecc STEPS
package main

import (
	"fmt"
	"log"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/ecc"
	"github.com/fmugen/fmugen/examples/i2c"
	"github.com/fmugen/fmugen/kernel"
)

// A step sets the inputs of round k, advances, and returns the sum of the outputs.
type step func(k uint64) uint64

func start(model any, names ...string) (*kernel.Sim, []*kernel.Variable) {
	sim, err := kernel.New(model, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	advance(sim, 0)
	all, chosen := sim.Variables(), make([]*kernel.Variable, len(names))
	for i, name := range names {
		chosen[i] = all[slices.IndexFunc(all, func(v *kernel.Variable) bool { return v.Name == name })]
	}
	return sim, chosen
}

func advance(sim *kernel.Sim, t unit.Time) {
	if err := sim.AdvanceTo(t); err != nil {
		log.Fatal(err)
	}
}

func startECC() step {
	sim, v := start(ecc.New(), "data", "flip", "decoded", "corrected", "uncorrectable")
	return func(k uint64) uint64 {
		v[0].SetBits(0, uint64(uint32(k*2654435761)))
		v[1].SetBits(0, 1<<(k%39))
		advance(sim, unit.Time(k+1)*1e-6)
		return v[2].Bits(0) + v[3].Bits(0) + v[4].Bits(0)
	}
}

func startI2C() step {
	sim, v := start(i2c.New(), "request", "address", "register", "data_in", "write", "data_out", "ack", "busy")
	return func(k uint64) uint64 {
		for i, value := range [...]uint64{k + 1, 0x50, k / 2 % 256, k % 256, 1 - k%2} {
			v[i].SetBits(0, value)
		}
		advance(sim, unit.Time(k+1)*1e-3)
		return v[5].Bits(0) + v[6].Bits(0) + v[7].Bits(0)
	}
}

func processorTime() float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return 1e-9 * float64(usage.Utime.Nano()+usage.Stime.Nano())
}

func main() {
	starters := map[string]func() step{"ecc": startECC, "i2c": startI2C}
	if len(os.Args) != 3 || starters[os.Args[1]] == nil {
		log.Fatal("usage: native i2c|ecc STEPS")
	}
	steps, err := strconv.ParseUint(os.Args[2], 10, 31)
	if err != nil {
		log.Fatal(err)
	}
	next, checksum := starters[os.Args[1]](), uint32(0)
	began := processorTime()
	for k := range steps {
		checksum = checksum*31 + uint32(next(k))
	}
	spent := processorTime() - began
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		log.Fatal(err)
	}
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	fmt.Printf("RESULT checksum=%d seconds=%.9f peak_kb=%s\n", checksum, spent, strings.Fields(peak)[0])
}
