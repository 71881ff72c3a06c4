// Command host runs two FMUs that hold Go runtimes of their own, while its own runtime is under load.
// Its arguments are the FMUs of the test models churn and faulty.
package main

import (
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/fmugen/fmugen/fmi/importer"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](x T, err error) T {
	check(err)
	return x
}

// run opens the FMU anew, takes steps of 0.01 s, and returns a variable's last value.
func run(path string, ownThread bool, fault int64, steps int, variable string) (float64, error) {
	fmu := must(importer.Open(path))
	defer fmu.Close()
	instance := must(fmu.Instantiate(importer.Options{OwnThread: ownThread}))
	if fault != 0 {
		parameter := must(instance.Group(fmu.Index.Name("fault")))
		parameter.Values[0].SetInt(0, fault)
		check(parameter.Set())
	}
	check(instance.EnterInitialization(0, 0, 0))
	check(instance.ExitInitialization())
	for k := range steps {
		if _, err := instance.DoStep(float64(k)/100, 0.01); err != nil {
			return 0, err
		}
		runtime.Gosched() // The goroutine may go on from another thread.
	}
	result := must(instance.Group(fmu.Index.Name(variable)))
	check(result.Get())
	return result.Values[0].Float(0), nil
}

var garbage []byte

func main() {
	var stop atomic.Bool
	go func() {
		for !stop.Load() {
			garbage = make([]byte, 1<<16)
		}
	}()
	go func() {
		// Only a signal interrupts a loop with no calls. If one is lost while an FMU loads, the collector waits for good.
		for !stop.Load() {
		}
	}()
	var all sync.WaitGroup
	for i := range 4 {
		all.Go(func() {
			for range 3 {
				fmt.Println("sum", int64(must(run(os.Args[1], i == 0, 0, 20, "sum"))))
			}
			_, err := run(os.Args[2], i == 0, 2, 100, "y")
			fmt.Printf("guest %q\n", err)
		})
	}
	all.Wait()

	stop.Store(true)

	// The runtime interrupts goroutines by this signal, for which the FMUs' runtimes have installed their own handlers.
	urgent := make(chan os.Signal, 1)
	signal.Notify(urgent, syscall.SIGURG)
	runtime.LockOSThread()
	check(syscall.Tgkill(os.Getpid(), syscall.Gettid(), syscall.SIGURG))
	fmt.Println("signal", <-urgent)

	defer func() { fmt.Println("host", recover()) }()
	var missing *int
	fmt.Println(*missing)
}
