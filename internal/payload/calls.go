package payload

import (
	"maps"
	"regexp"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// maxFrames bounds the work. Calls beyond it are not followed.
const maxFrames = 20_000

// callee is a function that a call may run.
type callee struct {
	function *ssa.Function
	closure  *closure
}

type callSite struct {
	instruction ssa.CallInstruction
	callee
}

// Following these functions would end in reflection or assembly.
var (
	neverReturns = regexp.MustCompile(`/kernel\.Context\)\.Failf$|^log\.(Fatal|Panic)`)
	onlyShows    = regexp.MustCompile(`/kernel\.Context\)\.Logf$|^(fmt|log)\.Print|^\(\*log\.Logger\)\.Print|^log/slog\.(Debug|Info|Warn|Error)$`)
	onlyReads    = regexp.MustCompile(`^fmt\.(Sprint|Errorf)|^hash/\w+\.(Checksum|Update)|^crypto/\w+\.Sum|^bytes\.(Compare|Count|Index|Contains)|` +
		`^\(io\.Writer\)\.Write$`)
	isOpaque = regexp.MustCompile(`^\(?\*?(reflect|fmt|runtime|encoding/(json|gob|xml))\.`)
)

// call returns the call's result, and the facts after it.
func (f *frame) call(instruction ssa.CallInstruction, known facts) (result value, after facts) {
	c := instruction.Common()
	arguments := f.valuesOf(c.Args)
	if builtin, isBuiltin := c.Value.(*ssa.Builtin); isBuiltin {
		return f.callBuiltin(builtin.Name(), instruction, arguments, known), known
	}
	name := "a function value"
	if c.IsInvoke() {
		name, arguments = c.Method.FullName(), slices.Insert(arguments, 0, f.valueOf(c.Value))
	} else if static := c.StaticCallee(); static != nil {
		name = static.String()
	}
	given := append([]value{f.valueOf(c.Value)}, arguments...)
	switch {
	case neverReturns.MatchString(name):
		return value{}, nil
	case onlyShows.MatchString(name):
		return unknown(), known
	case onlyReads.MatchString(name):
		known.readAll(arguments...)
		return unknown(), known
	}
	var callees []callee
	if f.mustFollow(c, given) && !isOpaque.MatchString(name) {
		callees = f.calleesOf(c)
	}
	if len(callees) == 0 {
		f.loseHere("is passed to "+name, given...)
		return unknown(), known
	}
	result = value{}
	for _, callee := range callees {
		results, exit := f.enter(instruction, callee, arguments, known)
		maps.Copy(result, results)
		after = meet(after, exit)
	}
	if c.Signature().Results().Len() == 1 {
		result = result.part(step(0))
	}
	return result, after
}

// mustFollow reports whether the callee can reach the payload, or is the program's own and can reach local memory.
func (f *frame) mustFollow(c *ssa.CallCommon, given []value) (must bool) {
	own := c.StaticCallee() != nil && f.isOwn(c.StaticCallee())
	reach(given, func(it item) { must = must || it.place != nil || it.copied != nil || own && it.cell != nil })
	return must
}

func (a *analysis) isOwn(function *ssa.Function) bool {
	return slices.Contains(a.Own, packageOf(function))
}

func packageOf(function *ssa.Function) *ssa.Package {
	for function.Parent() != nil {
		function = function.Parent()
	}
	if function.Origin() != nil {
		return function.Origin().Pkg
	}
	return function.Pkg
}

// enter returns the tuple of the callee's results, and the facts after it.
func (f *frame) enter(instruction ssa.CallInstruction, c callee, arguments []value, known facts) (value, facts) {
	if p := packageOf(c.function); p != nil {
		p.Build()
	}
	var bindings []value
	if c.closure != nil {
		bindings = c.closure.bindings
	}
	inner, recursive := f.frameFor(callSite{instruction, c})
	if inner == nil {
		f.loseHere("is passed to "+c.function.String(), slices.Concat(arguments, bindings)...)
		return unknown(), known
	}
	for i, parameter := range c.function.Params {
		f.grow(inner.valueOf(parameter), arguments[i])
	}
	for i, variable := range c.function.FreeVars {
		if c.closure == nil {
			bindings = append(bindings, unknown())
		}
		f.grow(inner.valueOf(variable), bindings[i])
	}
	if recursive { // The next round takes the outer call through the function with these arguments too.
		return inner.result, known
	}
	inner.position = f.position
	return inner.result, inner.run(known)
}

func (f *frame) frameFor(site callSite) (inner *frame, recursive bool) {
	if outer := f.running(site.function); outer != nil {
		return outer, true
	}
	if f.callees[site] == nil && site.function.Blocks != nil && f.frames < maxFrames {
		if f.frames++; f.callees == nil {
			f.callees = map[callSite]*frame{}
		}
		f.callees[site] = &frame{
			analysis: f.analysis, caller: f, function: site.function, own: f.isOwn(site.function), result: value{},
			values: map[ssa.Value]value{}, edges: map[edge]facts{}, cells: map[ssa.Value]*cell{}, closures: map[ssa.Value]*closure{},
		}
	}
	return f.callees[site], false
}

func (f *frame) running(function *ssa.Function) *frame {
	for f != nil && f.function != function {
		f = f.caller
	}
	return f
}

func (f *frame) callBuiltin(name string, instruction ssa.CallInstruction, arguments []value, known facts) value {
	operands := instruction.Common().Args
	elements := func(i int) value { return elementOf(arguments[i], anyElement{}) }
	fill := func(v value, whole bool) {
		if f.store(elements(0), use(v), false, known); whole {
			f.store(arguments[0], unknown(), true, known)
		}
	}
	switch name {
	case "copy":
		fill(known.load(elements(1)), 0 <= wholeLength(operands[0]) && wholeLength(operands[0]) <= wholeLength(operands[1]))
	case "clear":
		fill(unknown(), wholeLength(operands[0]) >= 0)
	case "append": // It writes into the old elements' memory, or into new memory that gets a copy of them.
		added, result := use(known.load(elements(1))), f.cellOf(instruction.Value())
		if !isEmptied(operands[0]) {
			f.store(result, use(known.load(elements(0))), false, known)
		}
		f.store(result, added, false, known)
		fill(added, false)
		maps.Copy(result, arguments[0])
		return result
	case "len", "cap":
		for it := range arguments[0] {
			if it.place != nil && it.place.isSequence() && it.place.length() < 0 {
				it.place.field.Measured = true
			}
		}
	case "ssa:wrapnilchk":
		return arguments[0]
	case "Slice", "SliceData", "String", "Add":
		f.loseHere("is reached through package unsafe", arguments...)
	}
	return unknown()
}

// isEmptied reports whether v is s[:0].
func isEmptied(v ssa.Value) bool {
	slice, isSlice := v.(*ssa.Slice)
	if !isSlice {
		return false
	}
	high, isConstant := constantOf(slice.High)
	return isConstant && high == 0
}
