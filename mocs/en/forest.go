package en

// forest holds links that form no loop. Each net knows its depth, and the link that leads towards its root.
type forest struct {
	up    []link
	depth []int32
}

// spanningForest takes the links of the kinds in that order, and returns apart those that close a loop.
// The forest is empty if none does.
func (c *Circuit) spanningForest(kinds ...linkKind) (f forest, closing []link) {
	parts := newIslands(len(c.nodes))
	var taken []*link
	for _, kind := range kinds {
		for _, grounded := range []bool{true, false} { // This keeps the loops of a ladder short.
			for i := range c.links {
				switch l := &c.links[i]; {
				case l.kind != kind || (min(l.p, l.n) == 0) != grounded:
				case parts.join(l.p, l.n):
					taken = append(taken, l)
				default:
					closing = append(closing, *l)
				}
			}
		}
	}
	if closing == nil {
		return f, nil
	}
	at := make([][]*link, len(c.nodes))
	for _, l := range taken {
		at[l.p], at[l.n] = append(at[l.p], l), append(at[l.n], l)
	}
	f = forest{make([]link, len(c.nodes)), make([]int32, len(c.nodes))}
	for root := range int32(len(c.nodes)) {
		if f.depth[root] != 0 {
			continue
		}
		f.depth[root] = 1
		for queue := []int32{root}; len(queue) > 0; queue = queue[1:] {
			for _, l := range at[queue[0]] {
				if other := l.p + l.n - queue[0]; f.depth[other] == 0 {
					f.up[other], f.depth[other], queue = *l, f.depth[queue[0]]+1, append(queue, other)
				}
			}
		}
	}
	return f, closing
}

// passage is a link in a loop, which enters it at a net. The direction is 1 from p to n, and else -1.
type passage struct {
	link
	from      int32
	direction float64
}

func (l link) enteredAt(net int32) passage {
	if net == l.p {
		return passage{l, net, 1}
	}
	return passage{l, net, -1}
}

// loop returns the way round the loop that a link closes, which ends with that link.
func (f forest) loop(closing link) []passage {
	var rising, falling []passage
	for ahead, behind := closing.n, closing.p; ahead != behind; {
		if f.depth[ahead] >= f.depth[behind] {
			l := f.up[ahead]
			rising, ahead = append(rising, l.enteredAt(ahead)), l.p+l.n-ahead
		} else {
			l := f.up[behind]
			behind = l.p + l.n - behind
			falling = append(falling, l.enteredAt(behind))
		}
	}
	for i := range falling {
		rising = append(rising, falling[len(falling)-1-i])
	}
	return append(rising, closing.enteredAt(closing.p))
}
