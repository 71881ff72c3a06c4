package particles

// holdSealed lets liquid keep its pressure while valves shut it in. Its crowding cannot change there,
// so leading the pressure to it would only magnify its error by the stiffness.
func (l *Liquid) holdSealed() {
	clear(l.visited)
	for start := range l.boxes {
		if l.visited[start] {
			continue
		}
		if region, sealed := l.flood(start); sealed {
			for _, box := range region {
				for i, end := l.inBox(&l.boxes[box]); i < end; i++ {
					l.terms[i].crowding = float32(l.pressures[i]/l.stiffness - l.packing)
				}
			}
		}
	}
}

// flood returns the boxes that open doors join to one, and whether they are without a reservoir, a running pump and air.
func (l *Liquid) flood(start int) (region []int, sealed bool) {
	region, sealed, l.visited[start] = append(l.region[:0], start), true, true
	for k := 0; k < len(region); k++ {
		b := &l.boxes[region[k]]
		for i, end := l.inBox(b); sealed && l.hasAir && i < end; i++ {
			sealed = l.patches[i].exposure == 0
		}
		for _, d := range b.doors {
			switch next := d.beyond(region[k]); {
			case d.Closed:
			case next == Outside:
				sealed = sealed && d.Pumped && d.Inflow == 0
			case !l.visited[next]:
				region, l.visited[next] = append(region, next), true
			}
		}
	}
	return region, sealed
}
