//go:build go1.27 || purego

package kernel

// Each thread returns to the carrier, which is the documented use of iter.Pull.
const handsOver = false
