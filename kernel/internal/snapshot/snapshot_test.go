package snapshot_test

import (
	"bytes"
	"container/list"
	"math"
	"math/rand"
	randv2 "math/rand/v2"
	"os"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"
	"unsafe"

	"github.com/fmugen/fmugen/kernel/internal/snapshot"
)

func newPlan(root any) (*snapshot.Plan, error) {
	return snapshot.NewPlan([]snapshot.Root{{Pointer: root, Name: func() string { return "top" }}})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func planOf(t *testing.T, root any) *snapshot.Plan {
	t.Helper()
	plan, err := newPlan(root)
	must(t, err)
	return plan
}

func save(t *testing.T, plan *snapshot.Plan) []byte {
	t.Helper()
	state, err := plan.Save(nil)
	must(t, err)
	return state
}

// roundTrips calls check on a value that was changed and saved: once after it was spoilt and restored in place,
// and once for a fresh value that the state was restored into.
func roundTrips[T any](t *testing.T, fresh func() *T, change, spoil func(*T), check func(*T) bool) {
	t.Helper()
	original, other := fresh(), fresh()
	plan, otherPlan := planOf(t, original), planOf(t, other)
	change(original)
	state := save(t, plan)
	spoil(original)
	must(t, plan.Restore(state))
	must(t, otherPlan.Restore(state))
	if !check(original) {
		t.Errorf("restored in place: %+v", original)
	}
	if !check(other) {
		t.Errorf("restored into a fresh value: %+v", other)
	}
}

func zero[T any]() *T { return new(T) }

func wipe[T any](p *T) { *p = *new(T) }

type shape interface{ area() int }

type square struct{ side int }

func (s square) area() int { return s.side * s.side }

type assorted struct {
	flag          bool
	number        complex128
	text          string
	texts         [2]string
	none, empty   []int
	rows          [][]float32
	pointer       **int
	table, absent map[string][]int
	set           map[[2]string]struct{}
	shape         shape
	anything      any
	nothing       *struct{}
	when          time.Time
	_             [0]func()
}

func TestValuesOfEveryKindComeBack(t *testing.T) {
	changed := func() assorted {
		return assorted{
			flag: true, number: 1 + 2i, text: "é", texts: [2]string{"a", "b"}, none: nil, empty: []int{}, rows: [][]float32{{1}, nil, {2, 3}},
			pointer: new(new(7)), table: map[string][]int{"a": {1}, "b": nil}, set: map[[2]string]struct{}{{"x", "y"}: {}, {}: {}},
			shape: square{4}, anything: "a basic type", nothing: &struct{}{}, when: time.Unix(5, 6).UTC(),
		}
	}
	roundTrips(t, func() *assorted {
		return &assorted{shape: square{}, anything: square{}, absent: map[string][]int{"old": {}}}
	},
		func(v *assorted) { *v = changed() }, wipe, func(v *assorted) bool { return reflect.DeepEqual(*v, changed()) })
}

func TestSkippedFieldsAreLeftAlone(t *testing.T) {
	v := &struct {
		saved   int
		skipped int    `fmi:"-"`
		hook    func() `fmi:"-"`
	}{hook: func() {}}
	plan := planOf(t, v)
	state := save(t, plan)
	v.saved, v.skipped = 1, 2
	must(t, plan.Restore(state))
	if v.saved != 0 || v.skipped != 2 || v.hook == nil {
		t.Errorf("restored %+v", v)
	}
}

type point struct{ x, y int }

type aliases struct {
	a, b         *point
	y, own       *int
	field        int
	left, right  []int
	window       *[2]int
	pairs        [][2]int
	first, again map[int]int
}

func TestAliasesStayAliases(t *testing.T) {
	roundTrips(t, zero[aliases], func(v *aliases) {
		v.a = &point{1, 2}
		v.b, v.y, v.own = v.a, &v.a.y, &v.field
		all := []int{0, 1, 2, 3, 4}
		v.window, v.left, v.right = (*[2]int)(all), all[1:3:4], all[2:]
		v.pairs = make([][2]int, 3)[1:]
		v.first = map[int]int{}
		v.again = v.first
	}, wipe, func(v *aliases) bool {
		v.first[1] = 2
		return v.a == v.b && v.y == &v.a.y && *v.y == 2 && v.own == &v.field && v.again[1] == 2 && len(v.pairs) == 2 &&
			&v.window[1] == &v.left[0] && &v.left[1] == &v.right[0] && cap(v.left) == 3 && reflect.DeepEqual(v.right, []int{2, 3, 4})
	})
}

func TestMemoryFromTheStartIsRestoredInPlace(t *testing.T) {
	type holder struct {
		buffer []int
		points map[string]*point
	}
	buffer, p := []int{1, 2}, &point{3, 4}
	points := map[string]*point{"p": p}
	v := &holder{buffer, points}
	plan := planOf(t, v)
	state := save(t, plan)
	buffer[0], p.x, points["q"] = 9, 9, p
	v.buffer, v.points = append(v.buffer, 5), nil
	must(t, plan.Restore(state))
	v.points["new"] = nil
	if &v.buffer[0] != &buffer[0] || buffer[0] != 1 || len(v.buffer) != 2 || points["p"] != p || p.x != 3 || len(points) != 2 {
		t.Errorf("restored %v and %v", v, points)
	}
}

type cell struct {
	next  *cell
	value int
}

func TestALongRingNeedsNoDeepStack(t *testing.T) {
	const length = 100_000
	roundTrips(t, zero[cell], func(head *cell) {
		head.next = head
		for i := 1; i < length; i++ {
			head.next = &cell{head.next, i}
		}
	}, wipe, func(head *cell) bool {
		at := head.next
		for want := length - 1; want > 0 && at.value == want; want-- {
			at = at.next
		}
		return at == head
	})
}

func TestMapsWithAwkwardKeys(t *testing.T) {
	type maps struct {
		points    [2]point
		byPointer map[*point]int
		byFloat   map[float64]int
	}
	roundTrips(t, func() *maps {
		v := &maps{byFloat: map[float64]int{}}
		v.byPointer = map[*point]int{&v.points[0]: 1}
		return v
	}, func(v *maps) {
		v.byPointer[&v.points[1]], v.byFloat[math.NaN()], v.byFloat[1] = 2, 3, 4
	}, func(v *maps) {
		clear(v.byPointer)
		v.byFloat[1] = 5
	}, func(v *maps) bool {
		return v.byPointer[&v.points[0]] == 1 && v.byPointer[&v.points[1]] == 2 && len(v.byFloat) == 2 && v.byFloat[1] == 4
	})
}

func TestEqualMapsGiveEqualBytes(t *testing.T) {
	build := func() []byte {
		m := map[int]*point{}
		for i := range 100 {
			m[i] = &point{x: i}
		}
		return save(t, planOf(t, &m))
	}
	if first, second := build(), build(); !bytes.Equal(first, second) {
		t.Error("the states differ")
	}
}

func TestContainerList(t *testing.T) {
	type queue struct{ items list.List }
	roundTrips(t, func() *queue {
		q := &queue{}
		q.items.PushBack(point{})
		return q
	}, func(q *queue) {
		q.items.Remove(q.items.Front())
		q.items.PushBack(point{1, 2})
		q.items.PushFront(3)
	}, func(q *queue) { q.items.Init() }, func(q *queue) bool {
		return q.items.Remove(q.items.Front()) == 3 && q.items.Len() == 1 && q.items.Back().Value == point{1, 2}
	})
}

func TestGeneratorsGoOnWhereTheyWere(t *testing.T) {
	type generators struct {
		old    *rand.Rand
		chaCha *randv2.Rand
	}
	fresh := func() *generators {
		return &generators{rand.New(rand.NewSource(1)), randv2.New(randv2.NewChaCha8([32]byte{}))}
	}
	draw := func(g *generators) [2]uint64 { return [2]uint64{g.old.Uint64(), g.chaCha.Uint64()} }
	reference := fresh()
	draw(reference)
	want := draw(reference)
	skip := func(g *generators) { draw(g) }
	roundTrips(t, fresh, skip, skip, func(g *generators) bool { return draw(g) == want })
}

type callback struct{ run func() }

func TestEachUnsavableKindIsNamedByItsField(t *testing.T) {
	for want, root := range map[string]any{
		"top.run is a function":                            &callback{run: func() {}},
		"top.inner.events is a channel":                    &struct{ inner struct{ events chan int } }{},
		"top.log is an open file":                          &struct{ log *os.File }{},
		"top.raw is a raw address":                         &struct{ raw unsafe.Pointer }{},
		"top.handle is a raw address":                      &struct{ handle uintptr }{},
		"top.err is an interface that is nil at the start": &struct{ err error }{},
		"top.hooks[].run is a function":                    &struct{ hooks []*callback }{},
		"top.byName[].run is a function":                   &struct{ byName map[string]callback }{},
		"top.held.(*snapshot_test.callback).run is a":      &struct{ held any }{&callback{}},
	} {
		if _, err := newPlan(root); err == nil || !strings.Contains(err.Error(), "the field "+want) || !strings.Contains(err.Error(), "`fmi:\"-\"`") {
			t.Errorf("error %v, want %q and the cure", err, want)
		}
	}
}

func TestATypeUnknownAtTheStartCannotBeSaved(t *testing.T) {
	v := &struct{ held any }{0}
	plan := planOf(t, v)
	v.held = point{}
	if _, err := plan.Save(nil); err == nil || !strings.Contains(err.Error(), "top.held holds a snapshot_test.point") {
		t.Errorf("error %v", err)
	}
	v.held = 1
	save(t, plan)
}

// The race detector fails this test if a restore writes to the table.
func TestInstancesCanShareAConstantTable(t *testing.T) {
	type constants struct {
		weights, none []float64
		byName        map[string]*point
		shape         shape
		marker        *struct{}
		name          string
	}
	table := &constants{[]float64{1, 2}, []float64{}, map[string]*point{"a": {1, 2}, "b": {3, 4}}, square{2}, &struct{}{}, "table"}
	var group sync.WaitGroup
	for range 4 {
		v := &struct {
			table *constants
			sum   int
		}{table: table}
		plan := planOf(t, v)
		state := save(t, plan)
		group.Go(func() {
			for range 20 {
				v.sum++
				if err := plan.Restore(state); err != nil || v.sum != 0 || v.table != table || table.byName["b"].x+table.shape.area() != 7 {
					t.Errorf("restored %+v, error %v", v, err)
				}
			}
		})
	}
	group.Wait()
}

// A plan remembers how links were encoded. Whatever it has seen before, it must give the bytes and the memory that a new one gives.
func TestRememberedLinksChangeNothing(t *testing.T) {
	type node struct {
		next   *node
		items  []int
		name   string
		small  [3]uint8
		weight float32
		rows   [20][]int
	}
	fresh := func() *[40]node {
		nodes := new([40]node)
		for i := range nodes {
			nodes[i].items = make([]int, 1, 3)
		}
		return nodes
	}
	random, nodes := randv2.New(randv2.NewPCG(1, 2)), fresh()
	plan := planOf(t, nodes)
	states := [][]byte{save(t, plan)}
	for round := range 300 {
		switch n := &nodes[random.IntN(len(nodes))]; random.IntN(8) {
		case 0:
			n.next = []*node{nil, {weight: 1}, &nodes[random.IntN(len(nodes))]}[random.IntN(3)]
		case 1:
			n.items = append(n.items, round)
		case 2:
			n.items = n.items[:len(n.items)/2]
		case 3:
			n.name, n.small[round%3], n.weight = strings.Repeat("x", round%3), uint8(round), float32(round)
		case 4:
			if n.next != nil {
				n.next.weight++
			}
		case 5:
			n.rows[round%20] = n.items
		case 6:
			state := states[random.IntN(len(states))]
			must(t, plan.Restore(state))
			if random.IntN(2) == 0 {
				continue
			}
			if !bytes.Equal(save(t, plan), state) {
				t.Fatalf("round %d: the restored memory gives another state", round)
			}
		}
		state, other := save(t, plan), fresh()
		otherPlan := planOf(t, other)
		must(t, otherPlan.Restore(state))
		if states = append(states, state); !reflect.DeepEqual(nodes, other) || !bytes.Equal(save(t, otherPlan), state) {
			t.Fatalf("round %d: a new plan restores other memory", round)
		}
	}
}
