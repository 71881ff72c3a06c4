package fmi

import (
	"fmt"
	"slices"
)

// Type is the type of a variable. FMI 2.0 has only Float64 (Real), Int32 (Integer), Boolean, String and Enumeration.
type Type uint8

// The types of FMI 3.0.
const (
	Float32 Type = iota + 1
	Float64
	Int8
	UInt8
	Int16
	UInt16
	Int32
	UInt32
	Int64
	UInt64
	Boolean
	String
	Binary
	Clock
	Enumeration
)

var typeNames = []string{
	"", "Float32", "Float64", "Int8", "UInt8", "Int16", "UInt16", "Int32", "UInt32", "Int64", "UInt64",
	"Boolean", "String", "Binary", "Clock", "Enumeration",
}

// String returns the name of the type's XML element in FMI 3.0.
func (t Type) String() string {
	if int(t) >= len(typeNames) {
		return fmt.Sprintf("Type(%d)", uint8(t))
	}
	return typeNames[t]
}

// MarshalText implements [encoding.TextMarshaler].
func (t Type) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *Type) UnmarshalText(name []byte) error {
	i := slices.Index(typeNames, string(name))
	if i < 1 {
		return fmt.Errorf("%q is not a type of variable", name)
	}
	*t = Type(i)
	return nil
}

// A Variable is one entry of ModelVariables. Causality, variability and values are spelt as in the XML.
type Variable struct {
	Name        string
	Reference   uint32
	Type        Type
	Causality   string
	Variability string
	Initial     string `json:",omitempty"` // Empty where the XML leaves it to the default.
	Description string `json:",omitempty"`
	// Start has one entry for each element. Binary values are in hexadecimal.
	Start               []string    `json:",omitempty"`
	Unit                string      `json:",omitempty"`
	DisplayUnit         string      `json:",omitempty"`
	Relative            bool        `json:",omitempty"` // It is a difference, so its unit's offset does not apply.
	Min                 string      `json:",omitempty"`
	Max                 string      `json:",omitempty"`
	Nominal             string      `json:",omitempty"`
	DeclaredType        string      `json:",omitempty"`
	Dimensions          []Dimension `json:",omitempty"`
	Aliases             []string    `json:",omitempty"`
	Derivative          uint32      `json:",omitempty"` // The key of the state whose rate this is.
	Clocks              []uint32    `json:",omitempty"`
	IntermediateUpdate  bool        `json:",omitempty"`
	IntervalVariability string      `json:",omitempty"`
	Interval            string      `json:",omitempty"`
	Shift               string      `json:",omitempty"`
}

// A Dimension has a fixed Length, or else, if that is zero, takes it from the structural parameter with that Reference.
type Dimension struct {
	Length    uint64 `json:",omitempty"`
	Reference uint32 `json:",omitempty"`
}
