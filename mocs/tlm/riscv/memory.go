package riscv

import "fmt"

// A Region is a range of addresses. Base and Size are multiples of 4.
type Region struct{ Base, Size uint32 }

func (r Region) end() uint64 { return uint64(r.Base) + uint64(r.Size) }

func (r Region) overlaps(other Region) bool {
	return max(uint64(r.Base), uint64(other.Base)) < min(r.end(), other.end())
}

// String gives the first and the last address.
func (r Region) String() string {
	if r.Size == 0 {
		return "none"
	}
	return fmt.Sprintf("0x%08x to 0x%08x", r.Base, r.end()-1)
}

// A bank is memory that only the processor can reach.
type bank struct {
	base  uint32
	bytes []byte
}

func newBank(r Region) bank { return bank{r.Base, make([]byte, r.Size)} }

func (b *bank) region() Region { return Region{b.base, uint32(len(b.bytes))} }

// word returns the four bytes at the address, or nil unless all are in the bank.
func (b *bank) word(address uint32) *[4]byte {
	if at := uint64(address - b.base); at+4 <= uint64(len(b.bytes)) {
		return (*[4]byte)(b.bytes[at : at+4 : at+4])
	}
	return nil
}

// span returns the bytes at the address, or nil unless all are in the bank.
func (b *bank) span(address, length uint32) []byte {
	if at := uint64(address - b.base); at+uint64(length) <= uint64(len(b.bytes)) {
		return b.bytes[at : at+uint64(length)]
	}
	return nil
}

// A journal holds what the stores since the last checkpoint have overwritten.
type journal struct {
	length  uint32
	entries [1024]overwritten
}

type overwritten struct {
	address uint32
	old     [4]byte
}

func (j *journal) full() bool { return j.length >= uint32(len(j.entries)) }

// note reports false if there is no room.
func (j *journal) note(address uint32, word *[4]byte) bool {
	if j.full() {
		return false
	}
	j.entries[j.length] = overwritten{address, *word}
	j.length++
	return true
}

func (j *journal) undo(ram *bank) {
	for ; j.length > 0; j.length-- {
		entry := &j.entries[j.length-1]
		*ram.word(entry.address) = entry.old
	}
}
