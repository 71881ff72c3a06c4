package tlm

// A Region is memory that an initiator may use without transactions, until it is invalidated.
// A snapshot keeps a region that is held in a field.
type Region struct {
	Start    uint64 // The address of Data[0].
	Data     []byte
	ReadOnly bool
	// The time that the initiator should add for each access.
	ReadLatency, WriteLatency Duration
}

// Bytes returns the size bytes at the address, or nil unless all of them are in the region.
func (r *Region) Bytes(address uint64, size int) []byte {
	if offset := address - r.Start; offset < uint64(len(r.Data)) && uint64(size) <= uint64(len(r.Data))-offset {
		return r.Data[offset:][:size]
	}
	return nil
}

// Overlaps reports whether the region has an address from first to last.
func (r *Region) Overlaps(first, last uint64) bool {
	return len(r.Data) > 0 && r.Start <= last && first <= r.Start+uint64(len(r.Data)-1)
}

// A Granter is a target that gives direct access to its memory.
type Granter interface {
	// Grant returns a region that holds the address, or false. [Target.Invalidate] withdraws it.
	Grant(address uint64) (Region, bool)
}

// An Invalidator is an initiator that uses direct memory access.
type Invalidator interface {
	// Invalidate must drop every region that has an address from first to last.
	Invalidate(first, last uint64)
}

// Direct asks for direct access to the memory around the address. The socket's handler must be an [Invalidator].
func (s *Initiator[P]) Direct(address uint64) (region Region, granted bool) {
	t := s.bound()
	if s.invalidator == nil {
		s.failf("it asks for direct memory access, but could not be told to give it up; add the method Invalidate(first, last uint64)")
	}
	if t.granter == nil {
		return Region{}, false
	}
	s.call(&t.site)
	region, granted = t.granter.Grant(address)
	s.resume()
	if !granted {
		return Region{}, false
	}
	if region.Bytes(address, 1) == nil {
		t.failf("it grants %d bytes from %#x, which do not hold the address %#x; return false instead", len(region.Data), region.Start, address)
	}
	return region, true
}

// Invalidate withdraws, from all initiators, the direct access to the addresses from first to last.
func (t *Target[P]) Invalidate(first, last uint64) {
	for _, s := range t.initiators {
		if s.invalidator != nil {
			t.call(&s.site)
			s.invalidator.Invalidate(first, last)
			t.resume()
		}
	}
}
