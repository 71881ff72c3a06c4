package input

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "")

// decode returns the text with plain line ends, and whether its encoding is a guess.
func decode(data []byte) (text string, guessed bool, err error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return "", false, errors.New("this is a workbook or an archive; save the sheet as CSV")
	}
	if code := wideEncoding(data); code != nil {
		if data, err = code.NewDecoder().Bytes(data); err != nil {
			return "", false, err
		}
	} else if guessed = !utf8.Valid(data); guessed {
		data = fromWindows1252(data)
	}
	text = strings.TrimRight(lineEnds.Replace(string(data)), "\x00\x1a")
	if strings.Contains(text, "\x00") {
		return "", false, errors.New("this is not a text file; save it as CSV in UTF-8")
	}
	return text, guessed, nil
}

// fromWindows1252 keeps what is valid UTF-8, since people paste rows from other files.
func fromWindows1252(data []byte) (text []byte) {
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text
}

// wideEncoding knows UTF-32 by its byte-order mark, and UTF-16 also by the zero bytes in its ASCII characters.
func wideEncoding(data []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range data[:min(len(data), 512)] {
		if b == 0 {
			zeros[i%2]++
		}
	}
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case begins("\xff\xfe"), zeros[1] > 2*zeros[0]+2:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case begins("\xfe\xff"), zeros[0] > 2*zeros[1]+2:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
