package wrapper_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/wrapper"
)

// listener hears its input only if a parameter says so.
type listener struct {
	Listens bool `fmi:"listens,parameter"`
	In      de.In[float64]
	Out     de.Out[float64]
}

func (l *listener) Setup(s *de.Setup) {
	follow := func() { l.Out.Write(l.In.Read()) }
	if s.Every(1, follow); l.Listens {
		s.On(follow, &l.In)
	}
}

func TestALullIsOfferedOnlyIfNothingElseCanHappen(t *testing.T) {
	const listens, trace = 2, 5
	m := modelOf(func() *listener { return &listener{} })
	for name, c := range map[string]struct {
		model *wrapper.Model
		set   func(*wrapper.Instance) error
		want  bool
	}{
		"sampled":    {m, func(*wrapper.Instance) error { return nil }, true},
		"continuous": {steppers["bouncingball"], func(*wrapper.Instance) error { return nil }, false},
		"TDF":        {steppers["sigmadelta"], func(*wrapper.Instance) error { return nil }, false},
		"listening":  {m, func(i *wrapper.Instance) error { return i.Set(fmi.Boolean, []uint32{listens}, []uint64{1}) }, false},
		"traced": {m, func(i *wrapper.Instance) error {
			return i.SetText(fmi.String, []uint32{trace}, []string{filepath.Join(t.TempDir(), "trace.csv")})
		}, false},
	} {
		i := instantiated(t, c.model, wrapper.Settings{})
		must(t, c.set(i), i.EnterInitializationMode(), i.ExitInitializationMode())
		step(t, i, 1e-3)
		if w := i.Window(); w.InLull != c.want || c.want && !(w.Lull.Until < 1 && math.Abs(w.Lull.Until-1) < 1e-12) {
			t.Errorf("%s: in a lull: %v, until %v", name, w.InLull, w.Lull.Until)
		}
		must(t, i.Free())
	}
}
