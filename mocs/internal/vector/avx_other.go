//go:build !amd64 || purego

package vector

// With this constant, none of the functions is called.
const hasAVX = false

func mixAVX(_, _, _ *float64, _ int, _ float64)                      {}
func extendAVX(_, _, _ *float64, _ int, _, _ float64)                {}
func multiplyAVX(_, _, _ *float64, _ int)                            {}
func transformAVX(_, _, _ *float64, _, _ int)                        {}
func assessAVX(_ *Formula, _, _, _, _, _, _ *float64, _ int) float64 { return 0 }
func forwardAVX(*Lower, *float64, *Ends, int)                        {}
func backwardAVX(_ *Upper, _, _ *float64, _ *Cuts, _ int)            {}
