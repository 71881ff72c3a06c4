package payload

import (
	"cmp"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"
)

// maxImplementations is how many types may be behind an interface of another package before a call through it is a doubt.
const maxImplementations = 8

// calleesOf returns all that the call may run, or nothing if that is not known.
func (f *frame) calleesOf(c *ssa.CallCommon) (callees []callee) {
	add := func(functions []*ssa.Function) {
		for _, function := range functions {
			callees = append(callees, callee{function: function})
		}
	}
	if c.IsInvoke() {
		add(f.implementationsOf(c))
		return callees
	}
	if static := c.StaticCallee(); static != nil && f.Resolve != nil {
		// A handler that passes the payload on is not the one that gets it.
		add(slices.DeleteFunc(slices.Clone(f.Resolve(static)), func(h *ssa.Function) bool { return f.running(h) != nil }))
		if callees != nil {
			return callees
		}
	}
	for it := range f.valueOf(c.Value) {
		if it.closure != nil && (c.StaticCallee() != nil || types.Identical(it.closure.function.Signature, c.Signature())) {
			callees = append(callees, callee{it.closure.function, it.closure})
		} else if it.closure == nil {
			candidates := f.functionsLike(c.Signature())
			if candidates == nil {
				return nil
			}
			add(candidates)
		}
	}
	slices.SortStableFunc(callees, func(a, b callee) int { return cmp.Compare(a.function.Pos(), b.function.Pos()) })
	return callees
}

// implementationsOf returns the called method of each type in the program that has the interface.
func (a *analysis) implementationsOf(c *ssa.CallCommon) []*ssa.Function {
	if methods, known := a.methods[c.Method]; known {
		return methods
	}
	// The method's own interface, not that of this call, since the answer is kept for all its calls.
	wanted := c.Method.Signature().Recv().Type().Underlying().(*types.Interface)
	var selections []*types.Selection
	foreign, generic := 0, false
	for _, p := range a.AllPackages() {
		for _, member := range p.Members {
			named, isNamed := member.Type().(*types.Named)
			if _, isType := member.(*ssa.Type); !isType || !isNamed || types.IsInterface(named) {
				continue
			}
			pointer := types.NewPointer(named)
			if named.TypeParams() != nil {
				generic = generic || slices.Contains(a.Own, p) && types.NewMethodSet(pointer).Lookup(c.Method.Pkg(), c.Method.Name()) != nil
				continue
			}
			for _, t := range []types.Type{named, pointer} {
				if types.Implements(t, wanted) {
					if selections = append(selections, a.MethodSets.MethodSet(t).Lookup(c.Method.Pkg(), c.Method.Name())); !slices.Contains(a.Own, p) {
						foreign++
					}
				}
			}
		}
	}
	var methods []*ssa.Function
	for i := 0; i < len(selections) && foreign <= 2*maxImplementations && !generic; i++ {
		methods = append(methods, a.MethodValue(selections[i]))
	}
	slices.SortFunc(methods, func(a, b *ssa.Function) int { return cmp.Compare(a.String(), b.String()) })
	a.methods[c.Method] = methods
	return methods
}

// functionsLike returns the functions of the signature that the program's own code uses as values.
func (a *analysis) functionsLike(signature *types.Signature) (like []*ssa.Function) {
	if a.functions == nil {
		a.functions = a.functionValues()
	}
	for _, function := range a.functions {
		if function.Signature.Recv() == nil && types.Identical(function.Signature, signature) {
			like = append(like, function)
		}
	}
	return like
}

func (a *analysis) functionValues() []*ssa.Function {
	for _, p := range a.Own {
		p.Build()
	}
	values := []*ssa.Function{}
	for function := range ssautil.AllFunctions(a.Program.Program) {
		if !a.isOwn(function) {
			continue
		}
		for instruction := range instructionsOf(function) {
			call, _ := instruction.(ssa.CallInstruction)
			for _, operand := range instruction.Operands(nil) {
				used, isFunction := (*operand).(*ssa.Function)
				if isFunction && (call == nil || operand != &call.Common().Value) && !slices.Contains(values, used) {
					values = append(values, used)
				}
			}
		}
	}
	slices.SortFunc(values, func(a, b *ssa.Function) int { return cmp.Compare(a.String(), b.String()) })
	return values
}
