package blocks

import "unsafe"

// lanes is how many numbers a vector instruction takes.
const lanes = 4

// vectors returns as much of the samples as vector instructions can work on, which may be none.
// These round as the Go code beside them does, so the bits depend neither on the block nor on the processor.
func vectors[T Float](samples []T) []float64 {
	if !hasVectors || unsafe.Sizeof(T(0)) != unsafe.Sizeof(float64(0)) {
		return nil
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(samples))), len(samples)&^(lanes-1))
}
