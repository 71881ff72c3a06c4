// Command scaling shows how the time and the memory that a model needs before its first step grow with its size.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"runtime"
	"runtime/pprof"
	"strconv"
	"strings"
	"syscall"

	"github.com/fmugen/fmugen/fmi/modelxml"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/wrapper"
)

// A phase returns what it has made, so that its memory can be counted.
type phase struct {
	name string
	run  func(newModel func() any) (any, error)
}

func elaborate(newModel func() any) (any, error) {
	sim, err := kernel.New(newModel(), kernel.Options{})
	if err != nil {
		return nil, err
	}
	return sim, sim.AdvanceTo(0)
}

func describe(newModel func() any) (any, error) {
	report, err := (&wrapper.Model{New: newModel, Version: 3}).Describe(nil)
	if err != nil {
		return nil, err
	}
	return modelxml.Write(&report.Description)
}

// instantiate makes an FMU's first instance, and takes it through initialization.
func instantiate(newModel func() any) (any, error) {
	i := new(wrapper.Instance)
	if err := i.Instantiate(&wrapper.Model{New: newModel, Version: 3}, wrapper.Settings{}); err != nil {
		return nil, err
	}
	return i, errors.Join(i.SetupExperiment(0, math.Inf(1), 0), i.EnterInitializationMode(), i.ExitInitializationMode())
}

// cost is the microseconds of CPU time on all threads, the bytes allocated, and the bytes in use.
type cost [3]float64

func reading() cost {
	var usage syscall.Rusage
	var memory runtime.MemStats
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	runtime.GC()
	runtime.ReadMemStats(&memory)
	return cost{float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e3, float64(memory.TotalAlloc), float64(memory.HeapAlloc)}
}

// A trial is one phase of one mixture.
type trial struct {
	phase
	moc, shape string
	families   []family
	shapes     []shape
}

// trials mixes the shapes, and for the FMU's phases the MoCs too, unless each is to be measured alone.
func trials(each bool) (list []trial) {
	phases := []phase{{"elaborate", elaborate}, {"XML", describe}, {"instantiate", instantiate}}
	for _, f := range families {
		if !each {
			list = append(list, trial{phases[0], f.name, "all", []family{f}, shapes})
			continue
		}
		for _, s := range shapes {
			for _, p := range phases {
				list = append(list, trial{p, f.name, s.name, []family{f}, []shape{s}})
			}
		}
	}
	if !each {
		list = append(list, trial{phases[1], "all", "all", families, shapes}, trial{phases[2], "all", "all", families, shapes})
	}
	return list
}

// row gives the costs per module or variable at each size.
func (t trial) row(sizes []int) string {
	var cells [len(cost{})][]string
	var times []float64
	for _, size := range sizes {
		runtime.GC()
		before := reading()
		result, err := t.run(func() any { return mixture(t.families, t.shapes, size) })
		if err != nil {
			log.Fatal(err)
		}
		after := reading()
		runtime.KeepAlive(result)
		for i, format := range [...]string{"%.1f", "%.0f", "%.0f"} {
			cells[i] = append(cells[i], fmt.Sprintf(format, (after[i]-before[i])/float64(size)))
		}
		times = append(times, (after[0]-before[0])/float64(size))
	}
	return fmt.Sprintf("%s | %.2f | %s | %s", strings.Join(cells[0], ", "), times[len(times)-1]/times[0], strings.Join(cells[1], ", "), strings.Join(cells[2], ", "))
}

func main() {
	only := flag.String("only", "", "a regular `expression` that the rows must match, as in 'TDF.*chain.*XML'")
	each := flag.Bool("each", false, "measure each MoC in each shape alone, which takes some minutes")
	list := flag.String("sizes", "10000,30000,100000", "the numbers of modules or variables")
	profile := flag.String("cpuprofile", "", "a `file` for pprof")
	flag.Parse()
	chosen, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	var sizes []int
	smallest := elementsPerSection * len(families) * len(shapes)
	for word := range strings.SplitSeq(*list, ",") {
		size, err := strconv.Atoi(word)
		if err != nil || size < smallest {
			log.Fatalf("the size %q is not a whole number of at least %d", word, smallest)
		}
		sizes = append(sizes, size)
	}
	if *profile != "" {
		file, err := os.Create(*profile)
		if err = errors.Join(err, pprof.StartCPUProfile(file)); err != nil {
			log.Fatal(err)
		}
		defer pprof.StopCPUProfile()
	}
	fmt.Printf("Per module or variable, with %s of them:\n\n", strings.ReplaceAll(*list, ",", ", "))
	fmt.Println("| MoC | Shape | Phase | CPU time, µs | Last / first | Bytes allocated | Bytes kept |\n|---|---|---|---|---|---|---|")
	for _, t := range trials(*each) {
		if name := t.moc + " | " + t.shape + " | " + t.name; chosen.MatchString(name) {
			fmt.Printf("| %s | %s |\n", name, t.row(sizes))
		}
	}
}
