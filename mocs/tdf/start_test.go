package tdf_test

import (
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

type failingStarter struct{ Out tdf.Out[int] }

func (*failingStarter) Setup(s *tdf.Setup) { s.SetStep(1) }
func (*failingStarter) Start() error       { return nil }
func (*failingStarter) Process()           {}

func TestAStartWithAResultIsRefused(t *testing.T) {
	if _, err := kernel.New(&failingStarter{}, kernel.Options{}); err == nil || !strings.Contains(err.Error(), "declare it as Start()") {
		t.Errorf("got %v", err)
	}
}
