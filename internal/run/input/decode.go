package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "")

const longestLine = 256 << 20

var errNoText = errors.New("this is not a text file; save it as CSV in UTF-8")

// decode spools the text as UTF-8 with plain line ends, and says whether its encoding is a guess.
func decode(to *spool, from io.Reader) (guessed bool, err error) {
	buffered := bufio.NewReader(from)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return false, err
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")) {
		return false, errors.New("this is a workbook or an archive; save the sheet as CSV")
	}
	from = buffered
	if code := wideEncoding(head); code != nil {
		from = code.NewDecoder().Reader(from)
	}
	blocks := bufio.NewScanner(from)
	blocks.Split(wholeLines)
	blocks.Buffer(nil, longestLine)
	for blocks.Scan() {
		block := blocks.Bytes()
		if !utf8.Valid(block) {
			block, guessed = fromWindows1252(block), true
		}
		if bytes.IndexByte(block, 0) >= 0 {
			return false, errNoText
		}
		if err := to.append([]byte(lineEnds.Replace(string(block)))); err != nil {
			return false, err
		}
	}
	if errors.Is(blocks.Err(), bufio.ErrTooLong) {
		return false, errNoText
	}
	return guessed, errors.Join(blocks.Err(), to.finish())
}

// wholeLines cuts where no character and no line end is split. Old programs pad the end of a file.
func wholeLines(data []byte, atEnd bool) (advance int, block []byte, err error) {
	if atEnd && len(data) > 0 {
		return len(data), bytes.TrimRight(data, "\x00\x1a"), nil
	}
	if end := bytes.LastIndexAny(bytes.TrimRight(data, "\r"), "\r\n") + 1; end > 0 {
		return end, data[:end], nil
	}
	return 0, nil, nil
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
	for i, b := range data {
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
