// Command integrate solves one of the problems of bench/peers/integrate.c, and prints the same line as that does.
//
//	integrate PROBLEM TOLERANCE REPEATS TIME...
package main

import (
	"fmt"
	"log"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/vanderpol"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

// robertson is the reaction as three rate equations.
type robertson struct{ A, B, C ode.State[float64] }

func (r *robertson) Derive() {
	a, b, c := r.A.Read(), r.B.Read(), r.C.Read()
	r.A.SetRate(-0.04*a + 1e4*b*c)
	r.B.SetRate(0.04*a - 1e4*b*c - 3e7*b*b)
	r.C.SetRate(3e7 * b * b)
}

// conserved is the reaction with the balance of mass in place of the third equation.
type conserved struct {
	A, B ode.State[float64]
	C    ode.Algebraic[float64]
}

func (r *conserved) Derive() {
	a, b, c := r.A.Read(), r.B.Read(), r.C.Read()
	r.A.SetRate(-0.04*a + 1e4*b*c)
	r.B.SetRate(0.04*a - 1e4*b*c - 3e7*b*b)
	r.C.SetResidual(a + b + c - 1)
}

func newProblem(name string) (model any, variables []func() float64) {
	switch name {
	case "vanderpol", "vanderpol-stiff":
		o := vanderpol.New()
		if name == "vanderpol-stiff" {
			o.Mu = 1000
		}
		return o, []func() float64{o.X0.Read, o.X1.Read}
	case "robertson":
		r := new(robertson)
		r.A.Init(1)
		return r, []func() float64{r.A.Read, r.B.Read, r.C.Read}
	case "robertson-dae":
		r := new(conserved)
		r.A.Init(1)
		return r, []func() float64{r.A.Read, r.B.Read, r.C.Read}
	}
	log.Fatalf("there is no problem %q", name)
	return nil, nil
}

func solve(name string, tolerance float64, times []float64) (values []float64, spent time.Duration) {
	model, variables := newProblem(name)
	sim, err := kernel.New(model, kernel.Options{Tolerance: tolerance})
	if err != nil {
		log.Fatal(err)
	}
	values = make([]float64, 0, len(times)*len(variables))
	start := time.Now()
	for _, t := range times {
		if err := sim.AdvanceTo(unit.Time(t)); err != nil {
			log.Fatal(err)
		}
		for _, read := range variables {
			values = append(values, read())
		}
	}
	return values, time.Since(start)
}

func main() {
	if len(os.Args) < 5 {
		log.Fatal("usage: integrate PROBLEM TOLERANCE REPEATS TIME...")
	}
	var numbers, values []float64
	for _, word := range os.Args[2:] {
		number, err := strconv.ParseFloat(word, 64)
		if err != nil {
			log.Fatal(err)
		}
		numbers = append(numbers, number)
	}
	debug.SetGCPercent(-1) // Only setting up leaves garbage, and that is not timed.
	spent := make([]time.Duration, max(int(numbers[1]), 1))
	for i := range spent {
		values, spent[i] = solve(os.Args[1], numbers[0], numbers[2:])
	}
	slices.Sort(spent)
	fmt.Printf("RESULT ns_per_op=%d values=%s\n", spent[len(spent)/2], strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", ","))
}
