package sphchip_test

import (
	"testing"

	"github.com/fmugen/fmugen/examples/sphchip"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// The chip's flow and timing are tested through its FMU, in test/test_particles.py.
func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return sphchip.New() }, modeltest.Trial{Stop: 3e-3, Steps: 6}); err != nil {
		t.Error(err)
	}
}
