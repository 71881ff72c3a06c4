package tlm

import "strconv"

// A Command says what a [Payload] asks for.
type Command uint8

// The commands. Ignore moves no data, and so probes an address.
const (
	Read Command = iota
	Write
	Ignore
)

// A Response is a target's verdict on a [Payload].
type Response uint8

// The responses.
const (
	Incomplete   Response = iota // No target has answered yet.
	OK                           // The command was carried out.
	AddressError                 // Nothing is at the address, or the access reaches beyond it.
	CommandError                 // The target refuses the command, as a read-only memory does a write.
	BurstError                   // The target cannot serve this length or streaming width.
	EnableError                  // The target cannot serve these byte enables.
	GenericError                 // Anything else went wrong.
)

func (r Response) String() string {
	return nameOf(r, "incomplete", "OK", "address error", "command error", "burst error", "byte enable error", "generic error")
}

func nameOf[T ~uint8](value T, names ...string) string {
	if int(value) < len(names) {
		return names[value]
	}
	return strconv.Itoa(int(value))
}

// Payload is a transaction on a memory-mapped bus. Words are little-endian.
// Keep it and its data in fields of the initiator, so that transport allocates nothing.
type Payload struct {
	Command  Command
	Response Response
	Address  uint64
	Data     []byte
	// Enable, unless empty, is a mask for each byte of Data, and repeats if it is shorter.
	Enable []byte
	// Width, unless zero, makes the address return to its start after so many bytes, as for a FIFO.
	Width int
}

// span is the number of addresses that the transaction covers.
func (p *Payload) span() uint64 {
	if p.Width > 0 && p.Width < len(p.Data) {
		return uint64(p.Width)
	}
	return uint64(len(p.Data))
}

// within reports whether the transaction lies in the first size addresses.
func (p *Payload) within(size uint64) bool { return p.Address < size && p.span() <= size-p.Address }

// isWord reports whether the transaction is four bytes with no masks and no streaming.
func (p *Payload) isWord() bool { return len(p.Data) == 4 && len(p.Enable)|p.Width == 0 }

// mask returns the enabled bits of byte i of the data.
func (p *Payload) mask(i int) byte {
	if len(p.Enable) == 0 {
		return 0xff
	}
	return p.Enable[i%len(p.Enable)]
}

// exchange carries out the command on a window of span bytes.
func (p *Payload) exchange(window []byte) {
	switch plain := len(p.Enable) == 0 && len(window) == len(p.Data); {
	case p.Command == Ignore:
	case plain && p.Command == Read:
		copy(p.Data, window)
	case plain:
		copy(window, p.Data)
	default:
		for i := range p.Data {
			to, from := &p.Data[i], &window[i%len(window)]
			if p.Command == Write {
				to, from = from, to
			}
			*to ^= (*to ^ *from) & p.mask(i)
		}
	}
}
