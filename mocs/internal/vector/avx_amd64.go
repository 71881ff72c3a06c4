//go:build !purego

package vector

import "golang.org/x/sys/cpu"

var hasAVX = cpu.X86.HasAVX

//go:noescape
func mixAVX(dst, x, y *float64, n int, a float64)

//go:noescape
func extendAVX(dst, from, to *float64, n int, scale, reach float64)

//go:noescape
func multiplyAVX(dst, x, y *float64, n int)

//go:noescape
func transformAVX(dst, columns, x *float64, rows, count int)

//go:noescape
func assessAVX(f *Formula, endRate, peaks, start, middle, end, rate *float64, n int) float64

//go:noescape
func forwardAVX(rows *Lower, b *float64, taken *Ends, count int)

//go:noescape
func backwardAVX(rows *Upper, b, x *float64, cuts *Cuts, count int)
