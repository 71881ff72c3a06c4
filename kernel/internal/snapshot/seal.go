package snapshot

import (
	"encoding/binary"
	"hash/crc32"
)

// Save is [Plan.SaveUnsealed] with a checksum at the end.
func (p *Plan) Save(dst []byte) ([]byte, error) {
	state, err := p.SaveUnsealed(dst)
	if err != nil {
		return dst, err
	}
	return binary.LittleEndian.AppendUint32(state, crc32.ChecksumIEEE(state[len(dst):])), nil
}

// Restore is [Plan.RestoreUnsealed] for a state from [Plan.Save].
func (p *Plan) Restore(state []byte) error {
	end := len(state) - crc32.Size
	if end < 0 || crc32.ChecksumIEEE(state[:end]) != binary.LittleEndian.Uint32(state[end:]) {
		return ErrDamaged
	}
	return p.RestoreUnsealed(state[:end])
}
