// Package modelxml reads and writes modelDescription.xml of FMI 2.0 and 3.0, and writes terminalsAndIcons.xml.
package modelxml

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"github.com/fmugen/fmugen/fmi"
)

// A capability is a flag with its attribute in each version; FMI 2.0 lacks some.
type capability struct {
	flag       *bool
	fmi3, fmi2 string
}

func capabilities(c *fmi.Capabilities) []capability {
	return []capability{
		{&c.VariableStep, "canHandleVariableCommunicationStepSize", "canHandleVariableCommunicationStepSize"},
		{&c.GetAndSetState, "canGetAndSetFMUState", "canGetAndSetFMUstate"},
		{&c.SerializeState, "canSerializeFMUState", "canSerializeFMUstate"},
		{&c.DirectionalDerivatives, "providesDirectionalDerivatives", "providesDirectionalDerivative"},
		{&c.AdjointDerivatives, "providesAdjointDerivatives", ""},
		{&c.EventMode, "hasEventMode", ""},
		{&c.EarlyReturn, "mightReturnEarlyFromDoStep", ""},
		{&c.IntermediateUpdate, "providesIntermediateUpdate", ""},
		{&c.ReturnEarlyOnRequest, "canReturnEarlyAfterIntermediateUpdate", ""},
		{&c.OncePerProcess, "canBeInstantiatedOnlyOncePerProcess", "canBeInstantiatedOnlyOncePerProcess"},
		{&c.NeedsTool, "needsExecutionTool", "needsExecutionTool"},
	}
}

// pick returns the spelling for the version.
func pick(version fmi.Version, fmi3, fmi2 string) string {
	if version == 2 {
		return fmi2
	}
	return fmi3
}

var baseUnits = [len(fmi.Exponents{})]string{"kg", "m", "s", "A", "K", "mol", "cd", "rad"}

// Write returns modelDescription.xml. For FMI 2.0, value references must equal the variables' positions.
func Write(d *fmi.Description) ([]byte, error) {
	document, root := newDocument("fmiModelDescription", d.Version)
	set(root, "modelName", d.Name, pick(d.Version, "instantiationToken", "guid"), d.Token,
		"description", d.Description, "generationTool", d.Tool, "variableNamingConvention", namingConvention(d.Variables))
	writeCoSimulation(root, d)
	writeUnits(root, d.Units)
	writeEnumerations(root, d)
	for _, category := range d.LogCategories {
		add(list(root, "LogCategories"), "Category", "name", category.Name, "description", category.Description)
	}
	if e := d.Experiment; e != (fmi.Experiment{}) {
		add(root, "DefaultExperiment", "startTime", e.Start, "stopTime", e.Stop, "tolerance", e.Tolerance, "stepSize", e.Step)
	}
	variables := add(root, "ModelVariables")
	for i := range d.Variables {
		if err := writeVariable(variables, &d.Variables[i], d.Version); err != nil {
			return nil, err
		}
	}
	writeStructure(add(root, "ModelStructure"), d)
	document.Indent(2)
	return document.WriteToBytes()
}

// WriteTerminals returns terminalsAndIcons.xml.
func WriteTerminals(d *fmi.Description) ([]byte, error) {
	document, root := newDocument("fmiTerminalsAndIcons", 3)
	for _, terminal := range d.Terminals {
		e := add(list(root, "Terminals"), "Terminal", "name", terminal.Name, "matchingRule", "plug")
		for _, member := range terminal.Members {
			add(e, "TerminalMemberVariable", "variableName", member.Variable, "memberName", member.Name, "variableKind", "signal")
		}
	}
	document.Indent(2)
	return document.WriteToBytes()
}

func newDocument(rootTag string, version fmi.Version) (*etree.Document, *etree.Element) {
	document := etree.NewDocument()
	document.WriteSettings.CanonicalAttrVal = true // Line breaks and tabs in attributes survive only if escaped.
	document.CreateProcInst("xml", `version="1.0" encoding="UTF-8"`)
	return document, add(&document.Element, rootTag, "fmiVersion", fmt.Sprintf("%d.0", version))
}

// set takes pairs of name and value, and leaves out those in which either is empty.
func set(e *etree.Element, pairs ...string) {
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i] != "" && pairs[i+1] != "" {
			e.CreateAttr(pairs[i], pairs[i+1])
		}
	}
}

func add(parent *etree.Element, tag string, pairs ...string) *etree.Element {
	e := parent.CreateElement(tag)
	set(e, pairs...)
	return e
}

// list returns the last child if it has the tag, or adds one, since the standard forbids empty lists.
func list(parent *etree.Element, tag string) *etree.Element {
	if n := len(parent.Child); n > 0 {
		if last, ok := parent.Child[n-1].(*etree.Element); ok && last.Tag == tag {
			return last
		}
	}
	return add(parent, tag)
}

func flag(on bool) string {
	if on {
		return "true"
	}
	return ""
}

// unless formats x, or returns "" if it is the attribute's default.
func unless[T int | uint32 | float64](x, byDefault T) string {
	if x == byDefault {
		return ""
	}
	return fmt.Sprint(x)
}

func join(references []uint32) string { return strings.Trim(fmt.Sprint(references), "[]") }

func writeCoSimulation(root *etree.Element, d *fmi.Description) {
	e := add(root, "CoSimulation", "modelIdentifier", d.Identifier,
		pick(d.Version, "", "canNotUseMemoryManagementFunctions"), "true",
		"maxOutputDerivativeOrder", unless(d.Capabilities.OutputDerivativeOrder, 0),
		pick(d.Version, "fixedInternalStepSize", ""), unless(d.Capabilities.FixedStep, 0))
	for _, c := range capabilities(&d.Capabilities) {
		set(e, pick(d.Version, c.fmi3, c.fmi2), flag(*c.flag))
	}
}

func writeUnits(root *etree.Element, units []fmi.Unit) {
	for _, u := range units {
		e := add(list(root, "UnitDefinitions"), "Unit", "name", u.Name)
		if u.Factor != 0 {
			base := add(e, "BaseUnit")
			for i, exponent := range u.Exponents {
				set(base, baseUnits[i], unless(exponent, 0))
			}
			set(base, "factor", unless(u.Factor, 1), "offset", unless(u.Offset, 0))
		}
		for _, display := range u.Displays {
			add(e, "DisplayUnit", "name", display.Name, "factor", unless(display.Factor, 1), "offset", unless(display.Offset, 0))
		}
	}
}

func writeEnumerations(root *etree.Element, d *fmi.Description) {
	for _, enumeration := range d.Enumerations {
		e := add(list(root, "TypeDefinitions"), pick(d.Version, "EnumerationType", "SimpleType"), "name", enumeration.Name)
		if d.Version == 2 {
			e = add(e, "Enumeration")
		}
		for _, item := range enumeration.Items {
			add(e, "Item", "name", item.Name, "value", strconv.FormatInt(item.Value, 10))
		}
	}
}

// An unknownList is one part of ModelStructure, with its element in FMI 3.0 and its list in FMI 2.0.
type unknownList struct {
	unknowns   *[]fmi.Unknown
	fmi3, fmi2 string
}

func unknownLists(d *fmi.Description) []unknownList {
	return []unknownList{
		{&d.Outputs, "Output", "Outputs"},
		{&d.Derivatives, "ContinuousStateDerivative", "Derivatives"},
		{&d.InitialUnknowns, "InitialUnknown", "InitialUnknowns"},
	}
}

func writeStructure(structure *etree.Element, d *fmi.Description) {
	for _, l := range unknownLists(d) {
		for _, u := range *l.unknowns {
			var e *etree.Element
			if d.Version == 2 {
				e = add(list(structure, l.fmi2), "Unknown", "index", fmt.Sprint(u.Reference))
			} else {
				e = add(structure, l.fmi3, "valueReference", fmt.Sprint(u.Reference))
			}
			if !u.OnAll {
				e.CreateAttr("dependencies", join(u.Dependencies))
			}
		}
	}
}
