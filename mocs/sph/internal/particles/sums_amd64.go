//go:build !purego

package particles

import "golang.org/x/sys/cpu"

var hasAVX = cpu.X86.HasAVX //nolint:unused // The assembly reads it.

// Without AVX, these jump to the portable ones.

//go:noescape
func sumMotions(sum *motion, links []link, motions []motion)

//go:noescape
func sumFluxes(sum *flux, links []link, fluxes []flux)
