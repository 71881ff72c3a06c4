package crossing

import "math"

// shares are the places in an interval where the guards are sampled. With its start they are as many as
// determine a step's curve, and they are irrational, so that no period hides between them.
var shares = [...]float64{math.Ln2 / 3, math.Pi / 6, math.Phi / 2, 1}

const (
	// maxIntervals bounds the work in one scan.
	maxIntervals = 256
	// The shortest interval is this share of the step. Noise never looks straight, so it is not looked at closely.
	finestShare, noisyShare = 0x1p-40, 0x1p-6
)

// Scan walks through a step in intervals over which every guard is nearly straight or far from zero.
// It stops at the first offset at which a guard has fired or is undefined. Otherwise it returns false
// and the length, or less if the guards vary so fast that the step should be cut.
func (d *Detector) Scan(f Sampler, length float64) (offset float64, stopped bool) {
	if len(d.now) == 0 {
		return length, false
	}
	copy(d.ahead, d.now)
	if d.span == 0 {
		d.span = length
	}
	rough := 0
	for count := 0; offset < length && !stopped; count++ {
		if count == maxIntervals {
			if d.noisy = rough > maxIntervals/16; !d.noisy {
				d.limit = offset
				return offset, false
			}
		}
		end, defined, smooth := d.chooseInterval(f, offset, length)
		if !smooth {
			rough++
		}
		offset, stopped = d.pass(f, offset, end, defined)
	}
	if d.noisy = d.noisy && rough > 0; d.noisy {
		d.limit = math.Inf(1)
	} else {
		d.limit = max(length, 8*d.span)
	}
	return offset, stopped
}

// chooseInterval samples the next interval. It is not smooth if a guard bends however closely one looks, or is a staircase.
func (d *Detector) chooseInterval(f Sampler, start, length float64) (end float64, defined int, smooth bool) {
	shortest, culprit := finestShare*length, -1
	if d.noisy {
		shortest = noisyShare * length
	}
	for {
		d.span = max(d.span, shortest)
		if end = start + d.span; end > length-d.span/8 {
			end = length
		}
		if defined = d.sample(f, start, end); defined < len(shares) {
			return end, defined, true
		}
		bend, worst := d.bend()
		if bend > 1 && end-start > 2*shortest {
			d.span, culprit = (end-start)/2, worst
			continue
		}
		smooth = bend <= 1 && (culprit < 0 || d.samples[0][culprit] != d.samples[1][culprit])
		if bend < 0.25 {
			d.span = max(d.span, 2*(end-start))
		}
		return end, defined, smooth
	}
}

func place(start, end float64, k int) float64 {
	if k == len(shares)-1 {
		return end
	}
	return start + shares[k]*(end-start)
}

// sample returns the number of samples before the first that is undefined.
func (d *Detector) sample(f Sampler, start, end float64) int {
	for k, values := range d.samples {
		if !f.Guards(place(start, end, k), values) {
			return k
		}
	}
	return len(shares)
}

// bend is above 1 if a guard could cross zero unseen: its slopes between the samples differ too much
// for it to be monotonic, and too much for it to keep its distance.
func (d *Detector) bend() (most float64, culprit int) {
	for i := range d.ahead {
		g := &d.ahead[i]
		rise := d.samples[len(shares)-1][i] - g.value
		share, value := 0.0, g.value
		spread, lowest, highest := 0.0, value, value
		for k, next := range shares {
			sample := d.samples[k][i]
			spread = max(spread, math.Abs((sample-value)/(next-share)-rise))
			share, value, lowest, highest = next, sample, min(lowest, sample), max(highest, sample)
		}
		clearance := max(lowest, -highest)
		if bend := spread / max(clearance/4, math.Abs(rise)/4, 1e-13*g.peak); bend > most {
			most, culprit = bend, i
		}
	}
	return most, culprit
}

// pass moves through the samples of an interval, up to the first crossing.
func (d *Detector) pass(f Sampler, start, end float64, defined int) (offset float64, stopped bool) {
	offset = start
	for k, values := range d.samples {
		next := place(start, end, k)
		if k == defined || d.firesAt(values) {
			return d.locate(f, offset, next, values, k < defined), true
		}
		d.moveTo(values)
		offset = next
	}
	return offset, false
}

func (d *Detector) firesAt(values []float64) bool {
	for i, value := range values {
		if d.ahead[i].firesAt(value) {
			return true
		}
	}
	return false
}

func (d *Detector) moveTo(values []float64) {
	for i, value := range values {
		d.ahead[i].moveTo(value)
	}
}
