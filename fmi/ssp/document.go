package ssp

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/internal/xmltree"
)

// element is an XML element that knows its place. Namespaces are ignored. A nil element is an empty one.
type element struct {
	tag        string
	attributes []xml.Attr
	children   []*element
	parent     *element
	file       place
	line       int

	// These are filled when first asked for, since any number of connectors may ask.
	definitions map[[2]string]*element // by tag and name
	enumerated  []fmi.Item
}

func parse(file place, data []byte) *element {
	top := &element{file: file, line: 1}
	data, err := xmltree.ToUTF8(data)
	if err != nil {
		top.failf("its text cannot be decoded: %v", err)
	}
	decoder := xml.NewDecoder(bytes.NewReader(bytes.TrimRight(data, " \t\r\n\x00\x1a")))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for open, depth := top, 0; ; {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			top.line, _ = decoder.InputPos()
			if syntax := (*xml.SyntaxError)(nil); errors.As(err, &syntax) {
				err = errors.New(syntax.Msg)
			}
			top.failf("this is not well-formed XML: %v", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			e := &element{tag: token.Name.Local, attributes: token.Attr, parent: open, file: file, line: line}
			if depth++; depth > xmltree.MaxDepth {
				e.failf("elements are nested more than %d deep, which is the limit", xmltree.MaxDepth)
			}
			open.children, open = append(open.children, e), e
		case xml.EndElement:
			open, depth = open.parent, depth-1
		}
	}
	if len(top.children) != 1 {
		top.failf("the file must hold one XML element, but holds %d", len(top.children))
	}
	top.children[0].parent = nil
	return top.children[0]
}

func (e *element) where() string {
	if e == nil {
		return ""
	}
	return fmt.Sprintf("%v:%d: ", e.file, e.line)
}

func (e *element) failf(format string, args ...any) {
	panic(fault{fmt.Errorf("%s%w", e.where(), fmt.Errorf(format, args...))})
}

// all returns the elements that a path of tags leads to, where * is any tag.
func (e *element) all(path ...string) (found []*element) {
	if e == nil {
		return nil
	}
	if len(path) == 0 {
		return []*element{e}
	}
	for _, child := range e.children {
		if path[0] == child.tag || path[0] == "*" {
			found = append(found, child.all(path[1:]...)...)
		}
	}
	return found
}

func (e *element) first(path ...string) *element {
	if found := e.all(path...); found != nil {
		return found[0]
	}
	return nil
}

func (e *element) need(tag string) *element {
	child := e.first(tag)
	if child == nil {
		e.failf("<%s> has no <%s>", e.tag, tag)
	}
	return child
}

// search returns the first element at or below e that passes the test.
func (e *element) search(test func(*element) bool) *element {
	if e == nil || test(e) {
		return e
	}
	for _, child := range e.children {
		if found := child.search(test); found != nil {
			return found
		}
	}
	return nil
}

func (e *element) attribute(name string) (value string, given bool) {
	if e != nil {
		for _, a := range e.attributes {
			if a.Name.Local == name && a.Name.Space != "xmlns" {
				return a.Value, true
			}
		}
	}
	return "", false
}

func (e *element) text(name string) string {
	value, _ := e.attribute(name)
	return strings.TrimSpace(value)
}

func (e *element) required(name string) string {
	if e.text(name) == "" {
		e.failf("<%s> needs the attribute %s", e.tag, name)
	}
	return e.text(name)
}

func (e *element) number(name string, fallback float64) float64 {
	if e.text(name) == "" {
		return fallback
	}
	x := e.parseFloat(e.text(name))
	if math.IsInf(x, 0) {
		e.failf("%s=%q is not a finite number", name, e.text(name))
	}
	return x
}

func (e *element) parseFloat(text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || strings.Contains(text, "_") {
		e.failf("%q is not a number; write it like 0.5 or 1e-3", text)
	}
	return x
}

// parseInteger returns the bits of an int64 or a uint64.
func (e *element) parseInteger(text string) int64 {
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return int64(n)
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		e.failf("%q is not a whole number of at most 64 bits", text)
	}
	return n
}

func (e *element) parseBoolean(text string) bool {
	truth, known := map[string]bool{"true": true, "1": true, "false": false, "0": false}[strings.ToLower(text)]
	if !known {
		e.failf("%q is neither true nor false", text)
	}
	return truth
}

func (e *element) flag(name string) bool { return e.text(name) != "" && e.parseBoolean(e.text(name)) }

// definition finds a unit or an enumeration in the nearest list around e. An inline parameter set has lists of its own.
func (e *element) definition(tag, name string) *element {
	for ; e != nil; e = e.parent {
		if e.definitions == nil && (e.tag == "ParameterSet" || e.tag == "SignalDictionary" || e.parent == nil) {
			e.definitions = map[[2]string]*element{}
			for _, d := range append(e.all("Units", "Unit"), e.all("Enumerations", "Enumeration")...) {
				e.definitions[[2]string{d.tag, d.text("name")}] = d
			}
		}
		if d := e.definitions[[2]string{tag, name}]; d != nil {
			return d
		}
	}
	return nil
}
