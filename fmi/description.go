// Package fmi holds the notions of the Functional Mock-up Interface, versions 2.0 and 3.0, for Co-Simulation.
// It knows nothing of the kernel. Its subpackages read and write the XML and the archive,
// so that an FMU's binary links neither.
package fmi

// Version is the major version of the standard: 2 or 3.
type Version int

// A Description is the content of modelDescription.xml, and the terminals.
type Description struct {
	Version         Version
	Name            string
	Identifier      string // It names the binary.
	Token           string
	Description     string
	Tool            string
	Capabilities    Capabilities
	Units           []Unit
	Enumerations    []EnumerationType
	LogCategories   []LogCategory
	Experiment      Experiment
	Variables       []Variable
	Outputs         []Unknown
	Derivatives     []Unknown
	InitialUnknowns []Unknown
	Terminals       []Terminal
	// Warnings name what broke the standard in the XML, and how it was read all the same.
	Warnings []string `json:",omitempty"`
}

// Capabilities are the flags of the Co-Simulation interface.
type Capabilities struct {
	VariableStep           bool
	GetAndSetState         bool
	SerializeState         bool
	DirectionalDerivatives bool
	AdjointDerivatives     bool
	EventMode              bool
	EarlyReturn            bool
	IntermediateUpdate     bool
	ReturnEarlyOnRequest   bool
	OutputDerivativeOrder  int
	OncePerProcess         bool    `json:",omitempty"` // A loaded binary serves one instance only.
	NeedsTool              bool    `json:",omitempty"` // The binary only talks to a tool that must be installed.
	FixedStep              float64 `json:",omitempty"` // The solver's fixed step, or zero.
}

// Experiment is the suggested run. Its numbers are in XML form, and empty where none is given.
type Experiment struct{ Start, Stop, Step, Tolerance string }

// A LogCategory is a class of messages that the importer can switch on.
type LogCategory struct{ Name, Description string }

// An EnumerationType names the values of variables of the type [Enumeration].
type EnumerationType struct {
	Name  string
	Items []Item
}

// An Item is one value of an enumeration.
type Item struct {
	Name  string
	Value int64
}

// An Unknown is a computed variable with the variables that it depends on. All are given by their keys; see [Index.Key].
type Unknown struct {
	Reference    uint32
	Dependencies []uint32
	OnAll        bool // No list is given, which means every known.
}

// A Terminal groups variables that are connected together.
type Terminal struct {
	Name    string
	Members []Member
}

// A Member is a variable, under the name that it has within its terminal.
type Member struct{ Name, Variable string }
