package netlist

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// windows1252 holds the characters 0x80 to 0x9F; the others are those of Unicode.
// Using golang.org/x/text for them would add a module to every model that has a netlist.
var windows1252 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

// decode returns the lines of a file in UTF-8, UTF-16 or Windows-1252, with their blanks, dashes and quotes made plain.
func decode(data []byte) ([]string, error) {
	text := string(data)
	// LTspice writes UTF-16 without a byte-order mark.
	evenZeros, oddZeros := countZeros(data[:min(len(data), 256)])
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), oddZeros > 2*evenZeros+1:
		text = fromUTF16(data, binary.LittleEndian)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), evenZeros > 2*oddZeros+1:
		text = fromUTF16(data, binary.BigEndian)
	}
	if text = strings.TrimRight(text, "\x00\x1a"); strings.Contains(text, "\x00") {
		return nil, errors.New("it is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
	}
	lines := strings.Split(strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n"), "\n")
	for i, line := range lines {
		if !utf8.ValidString(line) { // By line, since people paste models from other files.
			line = fromWindows1252(line)
		}
		lines[i] = strings.TrimSpace(strings.Map(plain, line))
	}
	return lines, nil
}

func countZeros(data []byte) (even, odd int) {
	var counts [2]int
	for i, b := range data {
		if b == 0 {
			counts[i%2]++
		}
	}
	return counts[0], counts[1]
}

func fromUTF16(data []byte, order binary.ByteOrder) string {
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units))
}

func fromWindows1252(text string) string {
	runes := make([]rune, len(text))
	for i, b := range []byte(text) {
		if runes[i] = rune(b); 0x80 <= b && b < 0xa0 {
			runes[i] = windows1252[b-0x80]
		}
	}
	return string(runes)
}

func plain(r rune) rune {
	switch {
	case ' ' <= r && r <= '~':
		return r
	case unicode.IsSpace(r), unicode.IsControl(r):
		return ' '
	case unicode.Is(unicode.Cf, r), r == 0xfffe, r == 0xffff: // byte-order marks and zero-width spaces
		return -1
	case r == '−', r == '–':
		return '-'
	case r == '‘', r == '’':
		return '\''
	case r == '“', r == '”':
		return '"'
	}
	return r
}
