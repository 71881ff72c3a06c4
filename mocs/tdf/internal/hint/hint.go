// Package hint lets a block of the library tell the solver what it computes, so that the solver can save calls.
package hint

// A Hint is embedded in a block. It holds only for that block, not for a module that embeds the block in turn.
type Hint struct {
	block  any
	factor *float64
	ofTime bool
}

// Scales says that the block has one input and one output, which is the input times the factor, and that it cannot fail.
func Scales(block any, factor *float64) Hint { return Hint{block: block, factor: factor} }

// OfTime says that the block sets each sample from its time and the settings alone, and that it cannot fail.
func OfTime(block any) Hint { return Hint{block: block, ofTime: true} }

func (h *Hint) hint() *Hint { return h }

func of(module any) Hint {
	if hinted, ok := module.(interface{ hint() *Hint }); ok && hinted.hint().block == module {
		return *hinted.hint()
	}
	return Hint{}
}

// Given reports whether the module has any hint, each of which implies that it sets all its samples.
func Given(module any) bool { return of(module).block != nil }

// Factor returns what the module has given to [Scales], or nil.
func Factor(module any) *float64 { return of(module).factor }

// IsOfTime reports whether the module has the hint of [OfTime].
func IsOfTime(module any) bool { return of(module).ofTime }
