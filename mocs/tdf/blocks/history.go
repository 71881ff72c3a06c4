package blocks

// chunk is about how many samples a filter takes in at once.
const chunk = 256

// history lays new samples behind the past ones, so that a convolution reads one row of memory.
type history struct {
	past   []float64 // the front of window, and all that needs saving
	window []float64 `fmi:"-"`
}

// reserve makes room on the first call, and later refuses another length.
func (h *history) reserve(c *checker, past, fresh int) {
	if h.window == nil {
		h.window = make([]float64, past+fresh)
		h.past = h.window[:past:past]
	} else if past != len(h.past) {
		c.Failf("the number of Taps cannot change during a run; keep it, and pad with zeros")
	}
}

// extend returns the past samples followed by the new ones.
func extend[T Float](h *history, in []T) []float64 {
	fresh := h.window[len(h.past):][:len(in)]
	for i := copy(fresh, vectors(in)); i < len(in); i++ {
		fresh[i] = float64(in[i])
	}
	return h.window[:len(h.past)+len(in)]
}

// advance makes the n new samples part of the past.
func (h *history) advance(n int) { copy(h.past, h.window[n:]) }

// group is how many terms of a convolution are added up apart, since one long sum would wait for each of its additions.
const group = 8

// convolve returns Σ taps[k] × x[last-k]: the sum of the groups' sums, each from its first tap to its last.
func convolve(taps, x []float64) (y float64) {
	for ; len(taps) >= group; taps, x = taps[group:], x[:len(x)-group] {
		h, u := (*[group]float64)(taps), (*[group]float64)(x[len(x)-group:])
		y += float64(h[0]*u[7]) + float64(h[1]*u[6]) + float64(h[2]*u[5]) + float64(h[3]*u[4]) +
			float64(h[4]*u[3]) + float64(h[5]*u[2]) + float64(h[6]*u[1]) + float64(h[7]*u[0])
	}
	var rest float64
	for k, tap := range taps {
		rest += float64(tap * x[len(x)-1-k])
	}
	return y + rest
}
