package kernel_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// toyPort is a port of whichever MoC a test gives it.
type toyPort struct {
	kernel.Port[int]
	kind kernel.Kind `fmi:"-"`
}

func (p *toyPort) Kind() kernel.Kind { return p.kind }

type toy struct{ In, Out toyPort }

func newToy(moc *kernel.MoC) *toy {
	return &toy{toyPort{kind: kernel.Kind{MoC: moc, Direction: kernel.Reads}}, toyPort{kind: kernel.Kind{MoC: moc, Direction: kernel.Writes}}}
}

// toyMoCs are R at the root, A and B under R, C under A or B, and D under C. Their solvers log what they are given.
func toyMoCs(log *[]string) map[rune]*kernel.MoC {
	mocs := map[rune]*kernel.MoC{}
	for _, name := range "RABCD" {
		mocs[name] = &kernel.MoC{Name: string(name)}
	}
	for _, relation := range []string{"R-", "AR", "BR", "CA", "CB", "DC"} {
		allow(mocs[rune(relation[0])], mocs[rune(relation[1])], log)
	}
	return mocs
}

func allow(slave, master *kernel.MoC, log *[]string) {
	slave.Solvers = append(slave.Solvers, kernel.Solver{Master: master, Elaborate: func(c *kernel.Cluster) {
		var members []string
		var proxies []kernel.Proxy
		for _, m := range c.Modules() {
			members = append(members, m.Path())
			if inner := m.StandsFor(); inner != nil {
				members[len(members)-1] = fmt.Sprintf("%s/%d", inner.MoC().Name, len(m.Pins()))
			}
			for _, pin := range m.Pins() {
				direction := pin.Port().Kind().Direction
				if direction == kernel.Reads && pin.Writer() == nil || direction == kernel.Writes && pin.Exported() {
					proxies = append(proxies, kernel.Proxy{Pin: pin, Port: &toyPort{kind: kernel.Kind{MoC: master, Direction: direction}}})
				}
			}
		}
		entry := slave.Name
		if master != nil {
			entry += " under " + master.Name
			c.StandIn(new(int), proxies)
		}
		*log = append(*log, fmt.Sprint(entry, members))
	}})
}

// toyChains makes one module of each letter's MoC, and connects neighbours within a word.
func toyChains(mocs map[rune]*kernel.MoC, words string) any {
	return wire(func(w *kernel.Wiring, p *[]*toy) {
		for word := range strings.FieldsSeq(words) {
			for i, letter := range word {
				m := newToy(mocs[letter])
				if i == 0 {
					kernel.Tie(w, &m.In, 0)
				} else {
					kernel.Connect(w, &(*p)[len(*p)-1].Out, &m.In)
				}
				*p = append(*p, m)
			}
		}
	})
}

func TestClustersFormATreeAndElaborateFromTheLeaves(t *testing.T) {
	for words, want := range map[string]string{
		"RAAR":   "A under R[p[1] p[2]]; R[p[0] p[3] A/2]",
		"RACCAR": "C under A[p[2] p[3]]; A under R[p[1] p[4] C/2]; R[p[0] p[5] A/2]",
		"BC":     "C under B[p[1]]; B under R[p[0] C/1]; R[B/1]",
		"A A":    "A under R[p[1]]; A under R[p[0]]; R[A/1 A/1]",
		"D":      "D under C[p[0]]; C under A[D/1]; A under R[C/1]; R[A/1]",
		"ACDCA":  "D under C[p[2]]; C under A[p[1] p[3] D/2]; A under R[p[0] p[4] C/2]; R[A/1]",
	} {
		var log []string
		elaborate(t, toyChains(toyMoCs(&log), words), kernel.Options{})
		wantEqual(t, words, strings.Join(log, "; "), want)
	}
}

func TestForbiddenRelationsAreNamedWithTheirCure(t *testing.T) {
	for _, c := range []struct {
		words, extra string // extra is a further slave and its master
		want         []string
	}{
		{"ACB", "", []string{"p[1].out: its C cluster has two masters: A through p[0].out, and B through p[2].in; pass one"}},
		{"AB", "", []string{"p[0].out: it is connected to p[1].in, but neither of A and B can be the master", "put a module between them", "(A: R; B: R)"}},
		{"AC", "AC", []string{"p[0].out: it is connected to p[1].in", "can each be the master of the other", "remove one of the two solvers"}},
		{"ACDA", "AD", []string{"p[3]: the MoC A is under itself: A (p[3]) under D (p[2]) under C (p[1]) under A (p[0]); remove one"}},
		{"R B", "B-", []string{"p[1]: B and R both claim the root"}},
		{"ACB RD", "", []string{"two masters", "neither of R and D"}},
	} {
		var log []string
		mocs := toyMoCs(&log)
		if c.extra != "" {
			allow(mocs[rune(c.extra[0])], mocs[rune(c.extra[1])], &log)
		}
		wantError(t, refusal(toyChains(mocs, c.words), nil), c.want...)
		wantEqual(t, "solvers run", log, []string(nil))
	}
}

func TestAMoCMustLeadToTheRoot(t *testing.T) {
	a, b := &kernel.MoC{Name: "A"}, &kernel.MoC{Name: "B"}
	mocs := map[rune]*kernel.MoC{'A': a}
	wantError(t, refusal(toyChains(mocs, "A"), nil), "p[0]: the MoC A has no solver")
	allow(a, b, nil)
	allow(b, a, nil)
	wantError(t, refusal(toyChains(mocs, "A"), nil), "p[0]: the first solvers of the MoCs put A under itself")
}

func TestAModuleHasOneMoC(t *testing.T) {
	m := &struct {
		Inner struct {
			A de.Out[int]
			B rampOut
		}
	}{}
	wantError(t, refusal(m, nil), "inner.b: this Ramp port is in a DE module; make it a DE port")
}

func TestAMasterIsSparedItsSlavesFaults(t *testing.T) {
	var log []string
	mocs := toyMoCs(&log)
	mocs['C'].Solvers[0].Elaborate = func(c *kernel.Cluster) { c.Faultf(c.Modules()[0].Path(), "no good") }
	wantError(t, refusal(toyChains(mocs, "AC AC B"), nil), "p[1]: no good", "p[3]: no good")
	wantEqual(t, "solvers run", log, []string{"B under R[p[4]]", "R[B/1]"})
}

func TestManySlavesCanReadOneNet(t *testing.T) {
	const slaves = 20_000
	var log []string
	mocs := toyMoCs(&log)
	source := newToy(mocs['R'])
	sim := elaborate(t, wire(func(w *kernel.Wiring, p *[]*toy) {
		*p = append(*p, source)
		kernel.Tie(w, &source.In, 0)
		for range slaves {
			m := newToy(mocs['A'])
			kernel.Connect(w, &source.Out, &m.In)
			*p = append(*p, m)
		}
	}), kernel.Options{})
	out := kernel.PinOf(&source.Out)
	wantEqual(t, "slaves, readers, heard", []any{len(sim.Root().Slaves()), len(out.Readers()), out.Heard()}, []any{slaves, slaves, false})
}
