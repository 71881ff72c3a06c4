package kernel_test

import (
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

type misdeclared struct {
	Out    de.Out[int]
	client struct{ foreign }
}

func (*misdeclared) Calculate() error               { return nil }
func (*misdeclared) Connect()                       {}
func (*misdeclared) Experiment() *kernel.Experiment { return nil }
func (*misdeclared) Setup(*de.Setup) error          { return nil }
func (*misdeclared) Close()                         {}

// foreign is walked for its interface, but its method has a hook's name only by chance.
type foreign struct{ Transport any }

func (*foreign) Connect(string) error { return nil }

func TestAHookWithAnotherSignatureIsRefused(t *testing.T) {
	_, err := kernel.New(&misdeclared{client: struct{ foreign }{}}, kernel.Options{})
	if err == nil || strings.Count(err.Error(), "wrong signature") != 5 || strings.Contains(err.Error(), "client") {
		t.Errorf("got %v", err)
	}
}
