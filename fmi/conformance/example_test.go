package conformance_test

import (
	"fmt"

	"github.com/fmugen/fmugen/fmi/conformance"
	"github.com/fmugen/fmugen/fmi/internal/testfmu"
)

// In a model's own test, the path is "." and the error goes to t.Error.
func ExampleCheck() {
	path, remove := testfmu.ForExample("other-start")
	defer remove()

	fmt.Println(conformance.Check(path))
	// Output: starts: "gain" starts at "3" in the binary, but at "2" in the description
}
