package payload

import (
	"go/token"
	"go/types"
	"iter"
	"maps"

	"golang.org/x/tools/go/ssa"
)

// execute returns the facts after the instruction. It may change those that it is given.
func (f *frame) execute(instruction ssa.Instruction, known facts) facts {
	switch in := instruction.(type) {
	case *ssa.Call:
		result, after := f.call(in, known)
		f.define(in, result)
		return after
	case *ssa.Store:
		f.store(f.valueOf(in.Addr), f.valueOf(in.Val), true, known)
		if _, isElement := in.Addr.(*ssa.IndexAddr); isElement { // See isWholeCopy.
			f.store(f.valueOf(in.Addr), use(f.valueOf(in.Val)), true, known)
		}
	case *ssa.Return:
		for i, result := range in.Results {
			f.grow(f.result, f.valueOf(result).at(step(i)))
		}
	case *ssa.Defer:
		if f.recovers() { // A panic may come at once.
			f.call(in, maps.Clone(known))
		}
	case *ssa.RunDefers:
		for earlier := range instructionsOf(f.function) {
			if deferred, isDefer := earlier.(*ssa.Defer); isDefer {
				f.call(deferred, maps.Clone(known)) // It may not have been reached.
			}
		}
	case *ssa.Go:
		f.loseHere("is passed to a goroutine", f.operandsOf(in)...)
	case *ssa.Send, *ssa.Select:
		f.loseHere("is sent on a channel", f.operandsOf(in)...)
		if v, isValue := in.(ssa.Value); isValue {
			f.define(v, unknown())
		}
	case *ssa.MapUpdate:
		f.loseHere("has its address kept in a map", f.operandsOf(in)...)
	case ssa.Value:
		f.define(in, f.evaluate(in, known))
	}
	return known
}

// define keeps copies only in structs, arrays and tuples. Any other value counts as used.
func (f *frame) define(v ssa.Value, result value) {
	if len(*v.Referrers()) == 0 { // As in _ = b[3], which only checks the length.
		return
	}
	switch v.Type().Underlying().(type) {
	case *types.Struct, *types.Array, *types.Tuple:
	default:
		result = use(result)
	}
	f.grow(f.valueOf(v), result)
}

func (f *frame) evaluate(v ssa.Value, known facts) value {
	switch in := v.(type) {
	case *ssa.Alloc, *ssa.MakeSlice:
		return f.cellOf(in)
	case *ssa.MakeClosure:
		return f.closureOf(in, in.Fn.(*ssa.Function), in.Bindings)
	case *ssa.FieldAddr:
		return fieldOf(f.valueOf(in.X), in.X.Type().Underlying().(*types.Pointer).Elem(), in.Field)
	case *ssa.IndexAddr:
		if index, isConstant := constantOf(in.Index); isConstant {
			return elementOf(f.valueOf(in.X), int(index))
		}
		return elementOf(f.valueOf(in.X), in.Index)
	case *ssa.Field:
		return f.valueOf(in.X).part(step(in.Field))
	case *ssa.Extract:
		return f.valueOf(in.Tuple).part(step(in.Index))
	case *ssa.Slice:
		low, isConstant := constantOf(in.Low)
		return follow(f.valueOf(in.X), func(it item) item {
			it.shifted = it.shifted || in.Low != nil && (!isConstant || low > 0)
			return it
		})
	case *ssa.UnOp:
		if in.Op == token.MUL {
			return known.load(f.valueOf(in.X))
		}
	case *ssa.Index:
		return f.valueOf(in.X)
	case *ssa.Phi, *ssa.ChangeType, *ssa.ChangeInterface, *ssa.MakeInterface:
		result := value{}
		for _, operand := range f.operandsOf(in.(ssa.Instruction)) {
			maps.Copy(result, operand)
		}
		return result
	case *ssa.SliceToArrayPointer: // The array may be shorter, so that writing all of it proves nothing.
		result := follow(f.valueOf(in.X), func(it item) item { it.shifted = true; return it })
		result[item{}] = true
		return result
	case *ssa.TypeAssert:
		if in.CommaOk {
			return f.valueOf(in.X).at(step(0))
		}
		return f.valueOf(in.X)
	case *ssa.Convert, *ssa.MultiConvert:
		operands := f.operandsOf(in.(ssa.Instruction))
		if basic, _ := in.Type().Underlying().(*types.Basic); basic != nil && basic.Kind() == types.UnsafePointer {
			f.loseHere("is reached through package unsafe", operands...)
		} else {
			known.readAll(operands...)
		}
	}
	for _, operand := range f.operandsOf(v.(ssa.Instruction)) {
		use(operand)
	}
	return unknown()
}

func (f *frame) operandsOf(instruction ssa.Instruction) (values []value) {
	for _, operand := range instruction.Operands(nil) {
		values = append(values, f.valueOf(*operand))
	}
	return values
}

func instructionsOf(function *ssa.Function) iter.Seq[ssa.Instruction] {
	return func(yield func(ssa.Instruction) bool) {
		for _, block := range function.Blocks {
			for _, instruction := range block.Instrs {
				if !yield(instruction) {
					return
				}
			}
		}
	}
}

func isPointer(t types.Type) bool {
	_, is := t.Underlying().(*types.Pointer)
	return is
}
