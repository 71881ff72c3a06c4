package kernel

import "math/rand/v2"

// Random is a source of random numbers. As a field of a module it is ready for use from Calculate on.
// Its stream depends only on its path and on the seeds, and is saved with the model's state.
type Random struct {
	source rand.PCG
	stream uint64
	seed   uint64
	bound  bool
}

func (r *Random) bind(path pathHash, seed uint64) {
	if !r.bound {
		r.stream, r.bound = uint64(path)^scramble(seed), true
		r.Seed(r.seed)
	}
}

// pathHash is FNV-1a. A module continues its parent's, so that no long path has to be spelt out.
type pathHash uint64

const emptyPath pathHash = 14695981039346656037

func (h pathHash) with(text string) pathHash {
	for i := range len(text) {
		h = (h ^ pathHash(text[i])) * 1099511628211
	}
	return h
}

// scramble is the SplitMix64 finaliser, which makes neighbouring seeds unrelated.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Seed restarts the stream, usually from a parameter. Two fields with one seed still differ.
func (r *Random) Seed(seed uint64) {
	r.seed = seed
	r.source.Seed(scramble(r.stream), scramble(seed^r.stream))
}

// Uint64 returns 64 random bits. It makes a *Random a [rand.Source].
func (r *Random) Uint64() uint64 { return r.source.Uint64() }

// Float64 returns a uniform number in [0, 1).
func (r *Random) Float64() float64 { return rand.New(&r.source).Float64() }

// IntN returns a uniform integer in [0, n).
func (r *Random) IntN(n int) int { return rand.New(&r.source).IntN(n) }

// Normal returns a normally distributed number with mean 0 and deviation 1.
func (r *Random) Normal() float64 { return rand.New(&r.source).NormFloat64() }

// Exponential returns an exponentially distributed number with mean 1.
func (r *Random) Exponential() float64 { return rand.New(&r.source).ExpFloat64() }
