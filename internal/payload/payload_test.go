package payload_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"
	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/internal/payload"
)

const declarations = `package p
type Pair struct{ X, Y int }
type P struct {
	A, B, C int
	N Pair
	V, W [4]int
	G [2][3]int
	L [2]Pair
	Q *Pair
	S []int
	Next *P
}
type T struct { kept *P; last P; n int; op op; table []func(*P); queue chan *int }
type op interface{ apply(*P) }
type adder struct{}
func (adder) apply(p *P) { p.C = p.A }
type doubler struct{}
func (*doubler) apply(p *P) { p.C = 2 * p.B }
func (t *T) init() { t.table = []func(*P){func(p *P) { p.A = 1 }, t.bound} }
func (t *T) bound(p *P) { t.n = p.B }
func set(to *int, v int) { *to = v }
func pick(p *P) (*int, *int) { return &p.A, &p.B }
func (p P) sum() int { return p.A + p.B }
func filled(p P) P { p.C = p.A; return p }
func total[E ~int](s []E) (n E) { for _, v := range s { n += v }; return n }
func each(s []int) func(func(int) bool) { return func(yield func(int) bool) { for _, v := range s { if !yield(v) { return } } } }
func down(p *P, n int) { if n > 0 { down(p, n-1) } else { p.C = p.A } }
func (n *Pair) swap() { n.X, n.Y = n.Y, n.X }
func guard(p *P) { if recover() != nil { p.C = 1 } }
func assembly(*int)
type job struct{ in, out *int }
func (j *job) run() { *j.out = *j.in }
`

type failer interface{ Fatal(...any) }

// analyse lists the leaves that the body reads (<), writes (>) or hides (?), and the slices that it measures (#).
func analyse(t failer, body string) string {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, "p.go", declarations+"func (t *T) Transport(p *P) {\n"+body+"\n}", 0)
	if err != nil {
		t.Fatal(err)
	}
	p, _, err := ssautil.BuildPackage(&types.Config{}, positions, types.NewPackage("p", "p"), []*ast.File{file}, ssa.InstantiateGenerics)
	if err != nil {
		t.Fatal(err)
	}
	handler := p.Prog.LookupMethod(types.NewPointer(p.Type("T").Type()), p.Pkg, "Transport")
	root := payload.Analyse(payload.Program{Program: p.Prog, Own: []*ssa.Package{p}}, p.Type("P").Type(), []*ssa.Function{handler})
	return strings.Join(uses(root, ""), " ")
}

func uses(f *payload.Field, path string) (list []string) {
	if f.Var != nil {
		path += f.Var.Name()
	}
	for _, part := range f.Parts {
		list = append(list, uses(part, path)...)
	}
	if marks := mark(f.Read, "<") + mark(f.Written, ">") + mark(f.Doubt != nil, "?") + mark(f.Measured, "#"); marks != "" {
		list = append(list, path+marks)
	}
	return list
}

func mark(on bool, text string) string {
	if on {
		return text
	}
	return ""
}

func TestUses(t *testing.T) {
	for _, c := range [][2]string{
		{"p.C = p.A + p.B", "A< B< C>"},
		{"p.C += p.A", "A< C<>"},
		{"p.C = 0; p.C += p.A; t.n = p.C", "A< C>"},
		{"if p.A > 0 { p.C = 1 }; t.n = p.C", "A< C<>"},
		{"if p.A > 0 { p.C = 1 } else { p.C = 2 }; t.n = p.C", "A< C>"},
		{"if p.A > 0 { p.C = 1 } else { panic(0) }; t.n = p.C", "A< C>"},
		{"for t.n > 0 { t.n = p.C; p.C = 1 }", "C<>"},
		{"set(&p.C, p.A); t.n = p.C", "A< C>"},
		{"set(&p.B, 1); set(&p.C, 1); t.n = p.B + p.C", "B> C>"},
		{"a, b := pick(p); *b = *a", "A< B>"},
		{"q := &p.A; if t.n > 0 { q = &p.B }; *q = 1; t.n = p.A", "A<> B>"},
		{"q := &t.n; if t.n > 0 { q = &p.B }; *q = 1; t.n = p.B", "B<>"},
		{"p.N.Y = p.N.X", "NX< NY>"},
		{"p.N = Pair{1, 2}; p.C = p.N.X", "C> NX> NY>"},
		{"if t.n > 0 { p.N = t.last.N } else { p.N.X = 1 }; p.C = p.N.X", "C> NX> NY>"},
		{"p.N = p.L[1]", "NX> NY> LX< LY<"},
		{"if p.N == (Pair{}) { t.n++ }", "NX< NY<"},
		{"p.C = p.sum()", "A< B< C>"},
		{"*p = filled(*p)", "A< C>"},
		{"q := *p; q.V[0] = q.V[1]; *p = q", "V<>"},
		{"t.last.N = p.N", "NX< NY<"},
		{"p.Q.Y = p.Q.X", "QX< QY>"},
		{"p.Q = &Pair{X: p.A}; t.n = p.Q.X", "A< QX> QY>"},
		{"for i, v := range p.V { p.W[i] = v }; p.C = total(p.W[:])", "C> V< W>"},
		{"for i := range 4 { p.W[i] = i; t.n += p.W[i] }; t.n = p.W[2]", "W>"},
		{"for i := 0; i < len(p.W); i++ { p.W[i] = i }; t.n = p.W[t.n]", "W>"},
		{"for i := range p.G { for j := range p.G[i] { p.G[i][j] = 1 } }; t.n = p.G[1][2]", "G>"},
		{"for i := range 3 { p.W[i] = i }; t.n = p.W[3]", "W<>"},
		{"for i := 1; i < 4; i++ { p.W[i] = i }; t.n = p.W[0]", "W<>"},
		{"for i := range p.W { if t.n == i { continue }; p.W[i] = i }; t.n = p.W[3]", "W<>"},
		{"for i := range p.W { p.W[i] = i; if t.n == i { break } }; t.n = p.W[3]", "W<>"},
		{"for i := range p.W { p.W[i] ^= 1 }", "W<>"},
		{"_ = p.V[3]; p.V[3] = 1", "V>"},
		{"p.V[0] = 1; t.n = p.V[0]", "V>"},
		{"p.V[0] = 1; t.n = p.V[1]", "V<>"},
		{"p.V[0] = p.V[1]", "V<>"},
		{"p.V[1:][0] = 1; t.n = p.V[0]", "V<>"},
		{"p.L[0].X, p.L[1].X = 1, 2; p.C = p.L[1].X + p.L[t.n].Y", "C> LX> LY<"},
		{"copy(p.W[:], p.V[:]); t.n = p.W[1]", "V< W>"},
		{"copy(p.W[:], p.S); t.n = p.W[1]", "W<> S<"},
		{"clear(p.W[:]); p.W[t.n]++", "W>"},
		{"p.S = append(p.S[:0], p.A)", "A< S>"},
		{"p.C = len(p.S)", "C> S#"},
		{"p.C = len(p.V[:])", "C>"},
		{"in := p.S; p.S = make([]int, t.n); copy(p.S, in)", "S<>"},
		{"in := p.S; p.S = nil; p.C = total(in)", "C> S<> S#"},
		{"p.S = make([]int, t.n); p.C = total(p.S)", "C> S>"},
		{"old := p.Q; p.Q = &Pair{}; p.Q.Y = old.X", "QX<> QY>"},
		{"in := *p; *p = P{}; p.C = in.Q.X + in.S[0]", "A> B> C> NX> NY> V> W> G> LX> LY> QX<> QY> S<> Next>"},
		{"old := p.Q; p.Q = nil; p.Q = old; p.C = p.Q.X", "C> QX>? QY>?"},
		{"p.C = p.S[0]; p.S = p.S[1:]", "C> S<>"},
		{"type tagged struct{ X, Y int `a:\"b\"` }; q := (*tagged)(&p.N); q.Y = q.X", "NX< NY>"},
		{"defer guard(p); panic(0)", "C>"},
		{"defer func() { recover(); t.n = p.C }(); p.C = 1 / p.A", "A< C<>"},
		{"defer func() { recover(); p.C = p.B }(); panic(0)", "B< C>"},
		{"f := p.N.swap; f()", "NX<> NY<>"},
		{"f := p.sum; p.A = 1; p.C = f()", "A<> B< C>"},
		{"var s interface{ sum() int } = p; p.C = s.sum()", "A< B< C>"},
		{"for _, l := range p.L { p.C += l.X }", "C<> LX<"},
		{"p.L[0], p.L[1] = p.L[1], p.L[0]", "LX<> LY<>"},
		{"q := p.G; q[0], q[1] = q[1], q[0]; p.G = q", "G<>"},
		{"q := p.V; copy(q[:], q[1:]); p.V = q", "V<>"},
		{"q := p.L; q[0].X = 1; p.L = q; p.C = p.L[1].X", "C> LX<> LY<>"},
		{"q := p.V; if t.n > 0 { q = p.W }; p.V = q", "V<> W<"},
		{"q := *p; if t.n > 0 { q.C = 1 }; *p = q; t.n = p.C", "C<>"},
		{"m := map[int]func(){0: func() { p.C = p.A }}; m[0]()", "A? B? C? NX? NY? V? W? G? LX? LY? QX? QY? S? Next?"},
		{"for v := range each(p.V[:]) { p.C = v }", "C> V<"},
		{"f := func() { p.C = p.A }; f(); t.n = p.C", "A< C>"},
		{"defer func() { t.n = p.C }(); p.C = p.A", "A< C>"},
		{"j := job{&p.A, &p.C}; j.run()", "A< C>"},
		{"for _, q := range []*int{&p.A, &p.B} { *q = 0 }", "A> B>"},
		{"t.op.apply(p); t.n = p.C", "A< B< C>"},
		{"t.table[t.n](p)", "A> B<"},
		{"var v any = p; v.(*P).C = 1", "C>"},
		{"down(p, 3)", "A< C>"},
		{"t.n = p.Next.A", "Next<"},
		{"p.C = p.A; assembly(&p.B)", "A< B? C>"},
		{"t.queue <- &p.N.X", "NX?"},
		{"go set(&p.A, 1)", "A?"},
		{"t.last.S = p.V[:]", "V?"},
		{"t.kept = p", "A? B? C? NX? NY? V? W? G? LX? LY? QX? QY? S? Next?"},
	} {
		if got := analyse(t, c[0]); got != c[1] {
			t.Errorf("%s: %s, want %s", c[0], got, c[1])
		}
	}
}

// path is what one way through a body has read before writing it, and written.
type path struct{ read, written uint8 }

var scalars = []string{"p.A", "p.B", "p.C", "p.N.X", "p.N.Y", "p.Q.X"}

// drawBody returns random statements, and all ways through them that continue the given ones.
func drawBody(t *rapid.T, depth int, paths []path) (string, []path) {
	text := ""
	for range rapid.IntRange(0, 3).Draw(t, "statements") {
		kind := rapid.IntRange(0, 2+3*min(depth, 1)).Draw(t, "kind")
		if kind <= 2 {
			to, from := rapid.IntRange(0, 5).Draw(t, "to"), rapid.IntRange(0, 5).Draw(t, "from")
			text += fmt.Sprintf([]string{"%s = %s\n", "set(&%s, %s)\n", "(&job{out: &%s, in: &%s}).run()\n"}[kind], scalars[to], scalars[from])
			paths = slices.Clone(paths)
			for i, p := range paths {
				paths[i] = path{p.read | 1<<from&^p.written, p.written | 1<<to}
			}
			continue
		}
		first, after := drawBody(t, depth-1, paths)
		switch kind {
		case 3:
			second, other := drawBody(t, depth-1, paths)
			text, paths = text+"if t.n > 0 {\n"+first+"} else {\n"+second+"}\n", slices.Concat(after, other)
		case 4: // A second pass reads nothing new.
			text, paths = text+"for t.n > 0 {\n"+first+"}\n", slices.Concat(after, paths)
		default:
			text, paths = text+"func() {\n"+first+"}()\n", after
		}
		slices.SortFunc(paths, func(a, b path) int { return int(a.read)<<8 + int(a.written) - int(b.read)<<8 - int(b.written) })
		paths = slices.Compact(slices.Clone(paths))
	}
	return text, slices.Clone(paths)
}

func TestUsesAreThoseOfAllPaths(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		body, paths := drawBody(t, 3, []path{{}})
		var all path
		for _, p := range paths {
			all = path{all.read | p.read, all.written | p.written}
		}
		var want []string
		for i, name := range scalars {
			if marks := mark(all.read>>i&1 == 1, "<") + mark(all.written>>i&1 == 1, ">"); marks != "" {
				want = append(want, strings.ReplaceAll(name[2:], ".", "")+marks)
			}
		}
		if got := analyse(t, body); got != strings.Join(want, " ") {
			t.Fatalf("%s\n%s, want %s", body, got, want)
		}
	})
}
