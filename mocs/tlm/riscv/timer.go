package riscv

import "errors"

// The timer's registers lie where the common core-local interruptor (CLINT) has them: msip and mtimecmp in arrays by mhartid.
const (
	defaultTimerBase = 0x0200_0000
	timerSize        = 0x1_0000
	msipOffset       = 0
	mtimecmpOffset   = 0x4000
	mtimeOffset      = 0xbff8
	lastHartID       = (mtimeOffset-mtimecmpOffset)/8 - 1
)

var errTimer = errors.New("the timer has only the 32-bit words of mtime, and of this processor's own msip and mtimecmp")

func (h *hart) mtime() uint64 { return h.cycle + h.timeOffset }

func (h *hart) accessTimer(write bool, offset, width uint32, value *uint32) error {
	register, upper := offset&^4, offset&4 != 0
	msip, mtimecmp := msipOffset+4*h.id, mtimecmpOffset+8*h.id
	switch {
	case width != 4:
		return errTimer
	case offset == msip && write:
		h.msip = *value&1 != 0
	case offset == msip:
		*value = bit(h.msip)
	case register == mtimecmp && write:
		h.mtimecmp = withHalf(h.mtimecmp, upper, *value)
	case register == mtimecmp:
		*value = half(h.mtimecmp, upper)
	case register == mtimeOffset && write:
		setCounter(&h.timeOffset, h.cycle, upper, *value)
	case register == mtimeOffset:
		*value = half(h.mtime(), upper)
	default:
		return errTimer
	}
	return nil
}
