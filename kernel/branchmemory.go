package kernel

import (
	"cmp"
	"path"
	"reflect"
	"runtime"
	"slices"
	"strings"
)

// A survey finds the memory that each module can reach. Unlike a snapshot, it also follows fields tagged `fmi:"-"`.
type survey struct {
	owners  map[*Cluster]*branch
	owner   *branch // of the module at hand; nil for the rest of the model
	extents []extent
	seen    map[stretch]bool
	pending []reflect.Value
	leads   map[reflect.Type][]int // of a struct: the fields to follow
}

type extent struct {
	start, end uintptr
	owner      *branch
}

// A stretch is so many values of one type in a row.
type stretch struct {
	identity
	count int
}

// ruleOutSharing takes the independence of each branch that can reach the same memory as any module outside it.
func (s *Sim) ruleOutSharing(owners map[*Cluster]*branch) {
	v := &survey{owners: owners, seen: map[stretch]bool{}, leads: map[reflect.Type][]int{}}
	for _, m := range s.modules {
		if m.moc == nil || m.standsFor != nil || m.nested != nil {
			continue
		}
		v.owner, v.pending = owners[m.cluster], append(v.pending, m.value)
		for len(v.pending) > 0 {
			last := len(v.pending) - 1
			value := v.pending[last]
			v.pending = v.pending[:last]
			v.visit(value)
		}
	}
	slices.SortFunc(v.extents, func(a, b extent) int { return cmp.Compare(a.start, b.start) })
	for rest := v.extents; len(rest) > 0; {
		count, end, shared := 1, rest[0].end, false
		for ; count < len(rest) && rest[count].start < end; count++ {
			end, shared = max(end, rest[count].end), shared || rest[count].owner != rest[0].owner
		}
		for _, e := range rest[:count] {
			if shared && e.owner != nil {
				e.owner.independent = false
			}
		}
		rest = rest[count:]
	}
}

func (v *survey) visit(value reflect.Value) {
	switch t := value.Type(); t.Kind() {
	case reflect.Pointer:
		if v.claim(value, 1, t.Elem().Size()) {
			v.pending = append(v.pending, value.Elem())
		}
	case reflect.Slice:
		if v.claim(value, value.Cap(), t.Elem().Size()) {
			v.addElements(value)
		}
	case reflect.Array:
		v.addElements(value)
	case reflect.Map:
		if v.claim(value, 1, 1) && (refers(t.Key()) || refers(t.Elem())) {
			for key, element := range value.Seq2() {
				v.pending = append(v.pending, key, element)
			}
		}
	case reflect.Chan, reflect.UnsafePointer:
		v.claim(value, 1, 1)
	case reflect.Interface:
		if !value.IsNil() {
			v.pending = append(v.pending, value.Elem())
		}
	case reflect.Struct:
		if v.owner != nil && v.reachesKernel(value) {
			v.owner.independent = false
		}
		for _, i := range v.leadsOf(t) {
			v.pending = append(v.pending, value.Field(i))
		}
	case reflect.Func:
		if v.owner != nil && !value.IsNil() && mayCapture(value) {
			v.owner.independent = false
		}
	default:
	}
}

// reachesKernel reports whether the struct is a way into the scheduler or the log that a branch cannot divert.
func (v *survey) reachesKernel(value reflect.Value) bool {
	if value.Type() == reflect.TypeFor[Context]() {
		m := (*Module)(value.Field(0).UnsafePointer())
		return m != nil && v.owners[m.host.cluster] != v.owner
	}
	return value.Type() == eventType
}

// claim notes that the owner reaches what the reference points to, and reports whether it is the first to.
func (v *survey) claim(reference reflect.Value, count int, size uintptr) (first bool) {
	address := reference.UnsafePointer()
	if address == nil || count == 0 || size == 0 {
		return false
	}
	v.extents = append(v.extents, extent{uintptr(address), uintptr(address) + uintptr(count)*size, v.owner})
	key := stretch{identity{address, reference.Type()}, count}
	first, v.seen[key] = !v.seen[key], true
	return first
}

func (v *survey) addElements(list reflect.Value) {
	if refers(list.Type().Elem()) {
		for i := range list.Len() {
			v.pending = append(v.pending, list.Index(i))
		}
	}
}

// leadsOf leaves out the kernel's records and the wiring of this library's MoCs, which lead everywhere but keep the rules.
func (v *survey) leadsOf(t reflect.Type) []int {
	leads, known := v.leads[t]
	if known {
		return leads
	}
	kernel := reflect.TypeFor[Sim]().PkgPath()
	ofMoC := strings.HasPrefix(t.PkgPath(), path.Dir(kernel)+"/mocs/") && !strings.HasSuffix(t.PkgPath(), "_test")
	for i := 0; t.PkgPath() != kernel && i < t.NumField(); i++ {
		f := t.Field(i)
		if wiring := ofMoC && !f.IsExported() && f.Tag.Get("fmi") == "-"; !wiring && refers(f.Type) {
			leads = append(leads, i)
		}
	}
	v.leads[t] = leads
	return leads
}

// mayCapture reports whether the function is a literal or a method value, whose variables cannot be seen.
func mayCapture(function reflect.Value) bool {
	name := runtime.FuncForPC(function.Pointer()).Name()
	last := strings.TrimPrefix(name[strings.LastIndex(name, ".")+1:], "func")
	return strings.HasSuffix(name, "-fm") || strings.Trim(last, "0123456789") == ""
}
