package payload

import (
	"go/token"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// frame is a function in the context of one chain of calls. It lasts through all rounds, in which its values only grow.
type frame struct {
	*analysis
	caller   *frame
	function *ssa.Function
	own      bool      // the function is in one of the program's own packages
	position token.Pos // the last that was met in such a function

	values   map[ssa.Value]value
	result   value
	edges    map[edge]facts
	cells    map[ssa.Value]*cell
	closures map[ssa.Value]*closure
	callees  map[callSite]*frame
}

type edge struct{ from, to *ssa.BasicBlock }

// run makes one round through the function, and returns what is written whenever it returns.
func (f *frame) run(entry facts) (exit facts) {
	for _, block := range f.function.DomPreorder() {
		var known facts
		if block.Index == 0 {
			known = maps.Clone(entry)
		}
		for _, from := range block.Preds {
			known = meet(known, f.edges[edge{from, block}])
		}
		if block == f.function.Recover && f.recovers() { // A panic may have come at any point.
			known = maps.Clone(entry)
		}
		for _, instruction := range block.Instrs {
			if known == nil {
				break
			}
			if f.own && instruction.Pos().IsValid() {
				f.position = instruction.Pos()
			}
			known = f.execute(instruction, known)
			if _, returns := instruction.(*ssa.Return); returns {
				exit = meet(exit, known)
			}
		}
		for i, to := range block.Succs {
			f.pass(edge{block, to}, f.leave(block, i, known))
		}
	}
	maps.DeleteFunc(exit, func(p *place, _ bool) bool { return p.indexedIn(f.function) })
	return exit
}

// recovers reports whether a function literal in the function, or a function that it defers, calls recover.
func (f *frame) recovers() bool {
	candidates := slices.Clone(f.function.AnonFuncs)
	for instruction := range instructionsOf(f.function) {
		if deferred, isDefer := instruction.(*ssa.Defer); isDefer && deferred.Call.StaticCallee() != nil {
			candidates = append(candidates, deferred.Call.StaticCallee())
		}
	}
	for _, candidate := range candidates {
		for instruction := range instructionsOf(candidate) {
			if call, isCall := instruction.(*ssa.Call); isCall && call.Call.Value.Name() == "recover" {
				return true
			}
		}
	}
	return false
}

// pass lets the facts of an edge only shrink, so that the rounds end.
func (f *frame) pass(e edge, known facts) {
	before := f.edges[e]
	for p := range before {
		if known != nil && !known.cover(p) {
			f.edges[e], f.changed = meet(before, known), true
			return
		}
	}
	if before == nil && known != nil {
		f.edges[e], f.changed = known, true
	}
}

func (f *frame) valueOf(v ssa.Value) value {
	switch v := v.(type) {
	case nil, *ssa.Global, *ssa.Builtin:
		return unknown()
	case *ssa.Const:
		if v.IsNil() && isPointer(v.Type()) { // No access goes through it.
			return value{}
		}
		return unknown()
	case *ssa.Function:
		return f.closureOf(v, v, nil)
	}
	if f.values[v] == nil {
		f.values[v] = value{}
	}
	return f.values[v]
}

func (f *frame) valuesOf(list []ssa.Value) (values []value) {
	for _, v := range list {
		values = append(values, f.valueOf(v))
	}
	return values
}

func (f *frame) cellOf(v ssa.Value) value {
	if f.cells[v] == nil {
		f.cells[v] = &cell{contents: value{}}
	}
	return value{item{cell: f.cells[v]}: true}
}

func (f *frame) closureOf(v ssa.Value, function *ssa.Function, bindings []ssa.Value) value {
	if f.closures[v] == nil {
		f.closures[v] = &closure{function, f.valuesOf(bindings)}
	}
	return value{item{closure: f.closures[v]}: true}
}

func (f *frame) loseHere(reason string, values ...value) {
	f.lose(&Doubt{f.position, reason}, values...)
}
