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

// convolve returns Σ taps[k] × x[last-k].
func convolve(taps, x []float64) (y float64) {
	x = x[len(x)-len(taps):]
	for ; len(taps) >= 4 && len(x) >= 4; taps, x = taps[4:], x[:len(x)-4] {
		last := (*[4]float64)(x[len(x)-4:])
		y = y + float64(taps[0]*last[3]) + float64(taps[1]*last[2]) + float64(taps[2]*last[1]) + float64(taps[3]*last[0])
	}
	for k, tap := range taps {
		y += float64(tap * x[len(x)-1-k])
	}
	return y
}
