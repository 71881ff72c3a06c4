package payload

import (
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// leave returns the facts on the block's edge to a successor. A loop that counts through an array,
// and writes the element of its counter in each pass, has written the array when it ends.
func (f *frame) leave(block *ssa.BasicBlock, successor int, known facts) facts {
	branch, _ := block.Instrs[len(block.Instrs)-1].(*ssa.If)
	if branch == nil || successor == 0 || known == nil {
		return known
	}
	test, _ := branch.Cond.(*ssa.BinOp)
	if test == nil || test.Op != token.LSS {
		return known
	}
	limit, isConstant := constantOf(test.Y)
	if !isConstant || limit <= 0 {
		return known
	}
	if first, isConstant := constantOf(test.X); isConstant && first < limit { // The test before a loop over an integer.
		return nil
	}
	index, afterPass := f.counter(test.X, block, known)
	if index == nil {
		return known
	}
	if afterPass == nil { // No pass has ended yet.
		return nil
	}
	known = maps.Clone(known)
	for p := range afterPass {
		for ; p.parent != nil; p = p.parent {
			if p.step == index && p.parent.length() == limit && afterPass.cover(p) {
				known[p.parent] = true
			}
		}
	}
	return known
}

// counter returns the value that counts from zero while the block tests another, and the facts at the end of a pass.
func (f *frame) counter(tested ssa.Value, block *ssa.BasicBlock, known facts) (index ssa.Value, afterPass facts) {
	phi, isPhi := tested.(*ssa.Phi)
	if !isPhi {
		phi = incremented(tested)
	}
	if phi == nil {
		return nil, nil
	}
	var starts []int64
	for i, from := range phi.Block().Preds {
		if start, isConstant := constantOf(phi.Edges[i]); isConstant && !phi.Block().Dominates(from) {
			starts = append(starts, start)
		} else if incremented(phi.Edges[i]) == phi {
			afterPass = meet(afterPass, f.edges[edge{from, phi.Block()}])
		} else {
			return nil, nil
		}
	}
	switch {
	case block == phi.Block() && (isPhi && slices.Equal(starts, []int64{0}) || !isPhi && slices.Equal(starts, []int64{-1})):
		return tested, afterPass
	case !isPhi && slices.Equal(starts, []int64{0}) && block.Succs[0] == phi.Block() && len(phi.Edges) == 2: // The test ends the pass.
		return phi, known
	}
	return nil, nil
}

// incremented returns the x of x + 1, if that is a φ-node.
func incremented(v ssa.Value) *ssa.Phi {
	if sum, isSum := v.(*ssa.BinOp); isSum && sum.Op == token.ADD {
		phi, _ := sum.X.(*ssa.Phi)
		if one, _ := constantOf(sum.Y); one == 1 {
			return phi
		}
	}
	return nil
}

func constantOf(v ssa.Value) (int64, bool) {
	if c, isConstant := v.(*ssa.Const); isConstant && c.Value != nil && c.Value.Kind() == constant.Int {
		return constant.Int64Val(c.Value)
	}
	return 0, false
}

// wholeLength returns the length of the array a, if v is a[:], and otherwise -1.
func wholeLength(v ssa.Value) int64 {
	if slice, isSlice := v.(*ssa.Slice); isSlice && slice.Low == nil && slice.High == nil && isPointer(slice.X.Type()) {
		return slice.X.Type().Underlying().(*types.Pointer).Elem().Underlying().(*types.Array).Len()
	}
	return -1
}
