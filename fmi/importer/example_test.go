package importer_test

import (
	"fmt"

	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/fmi/internal/testfmu"
)

// This FMU solves x' = u - x from x = 1.
func Example() {
	path, remove := testfmu.ForExample("")
	defer remove()

	fmu := must(importer.Open(path))
	defer fmu.Close()
	instance := must(fmu.Instantiate(importer.Options{}))
	inputs := must(instance.Group(fmu.Index.Name("u")))
	outputs := must(instance.Group(fmu.Index.Name("x")))

	check(instance.EnterInitialization(0, 2, 0))
	inputs.Values[0].SetFloat(0, 3)
	check(inputs.Set())
	check(instance.ExitInitialization())
	for time := 0.0; time < 2; {
		time = must(instance.DoStep(time, 1)).Time
		check(outputs.Get())
		fmt.Printf("x(%g) = %.4f\n", time, outputs.Values[0].Float(0))
	}
	// Output:
	// x(1) = 2.2642
	// x(2) = 2.7293
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](x T, err error) T {
	check(err)
	return x
}
