package en

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// A steady state leaves open the charge of an island that only capacitors reach, and the flux of a loop of inductors
// and voltage sources. A balance sets such a content to zero, which it was before the sources came on.
// Where a controlled source takes part, feedback may fix the content after all, so only the second search balances it.
func (c *Circuit) addBalances() {
	during := func(first, second float64) network.Signal {
		return c.system.Map(c.system.Search(), func(search float64) float64 { return [...]float64{0, first, second}[int(search)] })
	}
	first, second, both := during(1, 0), during(0, 1), during(1, 1)
	c.addChargeBalances(c.directIslands(true), first)
	c.addChargeBalances(c.directIslands(false), second)
	c.addFluxBalances(both, second)
}

// share is a part of a balance: the content factor·x, whose rate belongs to the rows of x.
type share struct {
	x      network.Pair
	factor float64
}

// addBalance makes the shares sum to zero while active is 1. Its unknown is in proportion to the rate at which
// the island's voltage or the loop's current then changes, as it must if a source drives it.
func (c *Circuit) addBalance(name string, shares []share, active network.Signal) {
	rate, scale := network.Pair{Plus: c.system.Unknown(name, voltageFloor)}, 0.0
	for _, s := range shares {
		scale = max(scale, math.Abs(s.factor))
	}
	c.system.Add(rate.Plus, rate.Plus, 1)
	c.system.AddModulated(rate.Plus, rate.Plus, -1, active)
	for _, s := range shares {
		weight := s.factor / cmp.Or(scale, 1)
		couple(c.modulated(active), rate, s.x, weight)
		couple(c.modulated(active), s.x, rate, weight)
	}
}

// directIslands joins the nets that have a path for direct current.
// A capacitor that is not constant joins too, since no balance can hold its charge.
func (c *Circuit) directIslands(throughControlled bool) islands {
	return c.islandsOf(func(l link) bool {
		return l.kind != setsCurrent && (l.kind != storesCharge || l.store == 0) && (l.kind != controlsCurrent || throughControlled)
	})
}

func (c *Circuit) addChargeBalances(parts islands, active network.Signal) {
	borders := map[int32][]share{}
	for _, l := range c.links {
		if p, n := parts.find(l.p), parts.find(l.n); l.kind == storesCharge && p != n {
			across, farads := c.pair(Net{l.p}, Net{l.n}), c.stores[l.store-1].size
			if p != 0 {
				borders[p] = append(borders[p], share{across, farads})
			}
			if n != 0 {
				borders[n] = append(borders[n], share{across, -farads})
			}
		}
	}
	for _, island := range slices.Sorted(maps.Keys(borders)) {
		c.addBalance("the charge at node "+c.nodes[island].name, borders[island], active)
	}
}

func (c *Circuit) addFluxBalances(withoutControlled, withControlled network.Signal) {
	// In this order, a loop has a controlled source only if one closes it.
	tree, closing := c.spanningForest(setsVoltage, storesFlux, controlsVoltage)
	for _, last := range closing {
		var shares []share
		for _, l := range tree.loop(last) {
			if l.store == 0 {
				continue
			}
			s := &c.stores[l.store-1]
			shares = append(shares, share{s.rows, l.direction * s.size})
			for _, m := range s.mutuals {
				shares = append(shares, share{m.x, l.direction * m.factor})
			}
		}
		active := withoutControlled
		if last.kind == controlsVoltage {
			active = withControlled
		}
		c.addBalance("the flux in the loop of "+last.path(), shares, active)
	}
}
