package ecc

import "math/bits"

// The code is Hamming's, extended: bits 1, 2, 4, 8, 16 and 32 of the word are checks,
// bit 0 makes the parity of the whole even, and the others hold the data from its low end.
const (
	wordBits = 39
	wordMask = 1<<wordBits - 1
)

// covered has, for each check, the positions whose number has that check's bit.
var covered = [...]uint64{
	0xaaaa_aaaa_aaaa_aaaa, 0xcccc_cccc_cccc_cccc, 0xf0f0_f0f0_f0f0_f0f0,
	0xff00_ff00_ff00_ff00, 0xffff_0000_ffff_0000, 0xffff_ffff_0000_0000,
}

func parity(word uint64) uint64 { return uint64(bits.OnesCount64(word) & 1) }

// syndrome is the position of a single wrong bit.
func syndrome(word uint64) (position uint64) {
	for i, mask := range covered {
		position |= parity(word&mask) << i
	}
	return position
}

// run returns where the data bits between the checks 2^i and 2^(i+1) lie: their mask in the data, and their shift in the word.
func run(i int) (mask uint64, shift int) { return (1<<(1<<i-1) - 1) << (1<<i - i - 1), i + 2 }

func encode(data uint32) (word uint64) {
	for i := range covered {
		mask, shift := run(i)
		word |= uint64(data) & mask << shift
	}
	checks := syndrome(word)
	for i := range covered {
		word |= checks >> i & 1 << (1 << i)
	}
	return word | parity(word)
}

func decode(word uint64) (data uint32, corrected, uncorrectable bool) {
	position := syndrome(word)
	if parity(word) == 1 && position < wordBits {
		word, corrected = word^1<<position, true
	}
	for i := range covered {
		mask, shift := run(i)
		data |= uint32(word >> shift & mask)
	}
	return data, corrected, !corrected && position != 0
}
