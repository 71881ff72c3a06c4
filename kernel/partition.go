package kernel

// partition is a union-find structure over 0..n-1. Each set is known by its smallest member.
type partition []int

func newPartition(n int) partition {
	p := make(partition, n)
	for i := range p {
		p[i] = i
	}
	return p
}

func (p partition) find(i int) int {
	for p[i] != i {
		p[i] = p[p[i]]
		i = p[i]
	}
	return i
}

// join reports whether i and j were in different sets.
func (p partition) join(i, j int) bool {
	i, j = p.find(i), p.find(j)
	p[max(i, j)] = min(i, j)
	return i != j
}
