//go:build !amd64 || purego

package particles

func sumMotions(sum *motion, links []link, motions []motion) { sumMotionsPortably(sum, links, motions) }
func sumFluxes(sum *flux, links []link, fluxes []flux)       { sumFluxesPortably(sum, links, fluxes) }
