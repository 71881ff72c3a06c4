package particles

// Most of the time goes into these two sums. They take the links in pairs, so that two additions are under way at once,
// and round each product, so that the vector instructions give the same bits.

func (m *motion) add(w float64, other *motion) {
	m.pressure += float64(w * other.pressure)
	addScaled(&m.lever, w, &other.lever)
	addScaled(&m.velocity, w, &other.velocity)
}

func (f *flux) add(w float64, other *flux) {
	addScaled(&f.u, w, &other.u)
	f.lever += float64(w * other.lever)
}

func addScaled(sum *Vector, w float64, v *Vector) {
	sum.X, sum.Y, sum.Z = sum.X+float64(w*v.X), sum.Y+float64(w*v.Y), sum.Z+float64(w*v.Z)
}

func sumMotionsPortably(sum *motion, links []link, motions []motion) {
	var even, odd motion
	for ; len(links) >= 2; links = links[2:] {
		even.add(links[0].weight(), &motions[links[0].to()])
		odd.add(links[1].weight(), &motions[links[1].to()])
	}
	even.add(1, &odd)
	*sum = even
}

func sumFluxesPortably(sum *flux, links []link, fluxes []flux) {
	var even, odd flux
	for ; len(links) >= 2; links = links[2:] {
		even.add(links[0].weight(), &fluxes[links[0].to()])
		odd.add(links[1].weight(), &fluxes[links[1].to()])
	}
	even.add(1, &odd)
	*sum = even
}
