package kernel_test

import (
	"io/fs"
	"testing"
	"testing/fstest"

	"github.com/fmugen/fmugen/kernel"
)

func TestContextGivesTimeLogAndFiles(t *testing.T) {
	var log []string
	sim := elaborate(t, failing(func(m *scripted) {
		text, err := fs.ReadFile(m.Resources(), "greeting.txt")
		m.Logf("%s at %v, %v", text, m.Now(), err)
	}), kernel.Options{
		Start:     -0.5,
		Resources: fstest.MapFS{"greeting.txt": {Data: []byte("hello")}},
		Log:       func(path, message string) { log = append(log, path+": "+message) },
	})
	must(t, sim.AdvanceTo(2))
	wantEqual(t, "log", log, []string{"p.bad: hello at 1.5 s, <nil>"})
}
