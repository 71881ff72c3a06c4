// Package xmltree parses the XML files of FMUs and SSP archives, within limits.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/beevik/etree"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The limits of a document.
const (
	MaxSize     = 256 << 20
	MaxDepth    = 200
	MaxElements = 4_000_000
)

// Parse returns the root element. It goes by the bytes, not by the declared encoding, which editors and tools often get wrong.
// Entities of a DOCTYPE are never expanded.
func Parse(data []byte) (*etree.Element, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB for XML", MaxSize>>20)
	}
	data, err := ToUTF8(data)
	if err != nil {
		return nil, fmt.Errorf("its text cannot be decoded: %w", err)
	}
	data = bytes.TrimRight(data, " \t\r\n\x00\x1a")
	if err := scan(data); err != nil {
		return nil, err
	}
	document := etree.NewDocument()
	document.ReadSettings.CharsetReader = asItIs
	if err := document.ReadFromBytes(data); err != nil {
		return nil, fmt.Errorf("it is not well-formed XML: %w", err)
	}
	if document.Root() == nil {
		return nil, errors.New("it holds no XML element")
	}
	return document.Root(), nil
}

func asItIs(_ string, input io.Reader) (io.Reader, error) { return input, nil }

// ToUTF8 decodes by the byte-order mark or the first bytes, and takes what is not UTF-8 for Windows-1252.
func ToUTF8(data []byte) ([]byte, error) {
	var unmarked transform.Transformer = transform.Nop
	if bytes.HasPrefix(data, []byte("<\x00")) {
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	} else if bytes.HasPrefix(data, []byte("\x00<")) {
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(unmarked), data)
	if err == nil && !utf8.Valid(data) {
		return charmap.Windows1252.NewDecoder().Bytes(data)
	}
	return data, err
}

// scan checks the form and the limits before a tree takes memory. Unlike etree's, its errors give the line.
func scan(data []byte) error {
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = asItIs
	for depth, elements := 0, 0; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("it is not well-formed XML: %w", err)
		}
		line, _ := decoder.InputPos()
		switch token.(type) {
		case xml.StartElement:
			if depth == 0 && elements > 0 {
				return fmt.Errorf("it is not well-formed XML: line %d has a second root element", line)
			}
			depth, elements = depth+1, elements+1
		case xml.EndElement:
			depth--
		}
		if depth > MaxDepth {
			return fmt.Errorf("line %d: elements are nested deeper than the limit of %d", line, MaxDepth)
		}
		if elements > MaxElements {
			return fmt.Errorf("line %d: there are more elements than the limit of %d", line, MaxElements)
		}
	}
}
