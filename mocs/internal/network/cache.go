package network

import (
	"math"
	"slices"

	"github.com/fmugen/fmugen/mocs/internal/sparse"
)

const (
	mostCached     = 96
	mostUnswitched = 40 // where no coefficient changes
	leastCached    = 3
	cachedEntries  = 1 << 21 // of all factors together
	reservedBelow  = 1 << 16 // entries; a larger cache gets its memory as it fills
)

// A factorization is G + αC, eliminated down to the unknowns of the devices.
type factorization struct {
	sparse.Factors
	alpha      float64
	revision   uint64
	modulation []float64
	lastUse    int
	// The tail as Newton's iteration starts from it, and where the devices' slopes and the diagonal are in there.
	tail             []float64
	stamps, diagonal []int32
	corner           [4]float64 // a tail of one or two unknowns, as one of two
	condensed
}

// cache holds the factorizations that were used last. Each depends only on its key, so the cache never changes a result.
type cache struct {
	equations  *equations
	newton     *newton
	condenser  *condenser // nil unless the system is small
	eliminator *sparse.Eliminator
	entries    []factorization
	alphas     []float64  // of the entries, side by side for the search
	hints      [128]uint8 // by α's leading bits: the entry that it had last
	latest     *factorization
	uses       int
	// Steps write only some rows of the right side, and need only some unknowns: those of the contents, and those that are read.
	written, needed, read, spare []bool
	probed                       uint64 // a mark of the unknowns that monitors read
}

func newCache(e *equations) *cache {
	c := &cache{equations: e, eliminator: sparse.NewEliminator(&e.matrix, e.iterated, e.system.bundles...)}
	c.newton = newNewton(e, c.eliminator.Kept())
	c.written, c.needed, c.read = slices.Clone(e.iterated), slices.Clone(e.iterated), slices.Clone(e.iterated)
	if c.spare = make([]bool, len(e.system.unknowns)); e.condenses() {
		c.condenser = newCondenser(e)
	}
	for _, d := range e.drives {
		c.written[d.row] = true
	}
	for _, r := range e.stored {
		c.written[r.row], c.needed[r.column] = true, true
	}
	for _, r := range e.furtherAt {
		c.needed[r.column] = true
	}
	for _, term := range slices.Concat(e.forms...) {
		c.want(term.Of)
	}
	if c.condenser == nil {
		c.read = c.needed
	}

	var sample factorization
	e.combine(e.matrix.Values, 1, 1/firstStep)
	c.factor(&sample)
	count := min(max(cachedEntries/sample.Size(), leastCached), mostCached)
	if len(e.modulators) == 0 {
		count = min(count, mostUnswitched)
	}
	c.entries, c.alphas = make([]factorization, count), make([]float64, count)
	spare := min(len(sample.TailRows), 1) // A tail may grow by a column that finds no pivot.
	for i := 0; i < count && count*sample.Size() < reservedBelow; i++ {
		f := &c.entries[i]
		f.Reserve(&sample.Factors)
		f.modulation, f.tail = make([]float64, 0, len(e.modulation)), make([]float64, 0, 2*len(sample.tail)+16*spare)
		f.stamps, f.diagonal = slices.Clone(sample.stamps), slices.Clone(sample.diagonal)
		if d := c.condenser; d != nil {
			fromGiven, work := d.sizes(len(sample.TailRows) + spare)
			f.fromGiven, f.work = make([]float64, 0, fromGiven), make([]float64, 0, work)
		}
	}
	c.latest = &c.entries[0]
	return c
}

// want makes all steps solve for x.
func (c *cache) want(x Unknown) {
	c.needed[x], c.read[x] = true, true
	c.show(x)
}

// get returns the factors for a positive α and the present coefficients.
func (c *cache) get(alpha float64) *factorization {
	if c.fits(c.latest, alpha) {
		return c.latest
	}
	hint := &c.hints[math.Float64bits(alpha)>>50%uint64(len(c.hints))]
	f := &c.entries[*hint]
	if !c.fits(f, alpha) {
		*hint = uint8(c.find(alpha))
		f = &c.entries[*hint]
	}
	c.uses++
	c.latest, f.lastUse = f, c.uses
	return f
}

func (c *cache) fits(f *factorization, alpha float64) bool {
	return f.alpha == alpha && f.revision == c.equations.revision && slices.Equal(f.modulation, c.equations.modulation)
}

func (c *cache) find(alpha float64) int {
	for i, known := range c.alphas {
		if known == alpha && c.fits(&c.entries[i], alpha) {
			return i
		}
	}
	oldest := 0
	for i := range c.entries {
		if c.entries[i].lastUse < c.entries[oldest].lastUse {
			oldest = i
		}
	}
	e, f := c.equations, &c.entries[oldest]
	c.alphas[oldest], f.alpha, f.revision, f.modulation = alpha, alpha, e.revision, append(f.modulation[:0], e.modulation...)
	e.combine(e.matrix.Values, 1, alpha)
	c.factor(f)
	f.Prune(c.written, c.needed, c.spare)
	return oldest
}

// factor fills f from the values that the matrix has now.
func (c *cache) factor(f *factorization) {
	c.eliminator.Factor(&c.equations.matrix, &f.Factors)
	c.newton.layOutTail(f)
	f.isCondensed = false
}
