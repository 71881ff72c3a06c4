<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="lag" instantiationToken="FAULTS">
  <CoSimulation modelIdentifier="lag" canHandleVariableCommunicationStepSize="true" canGetAndSetFMUState="true" canSerializeFMUState="true"
    hasEventMode="true" mightReturnEarlyFromDoStep="true"/>
  <UnitDefinitions><Unit name="V"><BaseUnit kg="1" m="2" s="-3" A="-1"/></Unit></UnitDefinitions>
  <TypeDefinitions>
    <Float64Type name="Voltage" unit="V" min="-10"/>
    <EnumerationType name="Choice"><Item name="a" value="0"/><Item name="b" value="5"/></EnumerationType>
  </TypeDefinitions>
  <DefaultExperiment stopTime="1" stepSize="0.02"/>
  <ModelVariables>
    <Float64 name="time" valueReference="0" causality="independent"/>
    <Float64 name="u" valueReference="1" causality="input" declaredType="Voltage" start="0"><Alias name="inner.u"/></Float64>
    <Float64 name="x" valueReference="2" causality="output" initial="exact" start="1"/>
    <Float64 name="z" valueReference="3" causality="output"/>
    <Float64 name="gain" valueReference="4" causality="parameter" start="2"/>
    <Float32 name="Float32" valueReference="5" causality="input" start="0"/>
    <Int8 name="Int8" valueReference="6" causality="input" start="0"/>
    <UInt8 name="UInt8" valueReference="7" causality="input" start="0"/>
    <Int16 name="Int16" valueReference="8" causality="input" start="0"/>
    <UInt16 name="UInt16" valueReference="9" causality="input" start="0"/>
    <Int32 name="Int32" valueReference="10" causality="input" start="0"/>
    <UInt32 name="UInt32" valueReference="11" causality="input" start="0"/>
    <Int64 name="Int64" valueReference="12" causality="input" start="0"/>
    <UInt64 name="UInt64" valueReference="13" causality="input" start="0"/>
    <Boolean name="Boolean" valueReference="14" causality="input" start="0"/>
    <String name="String" valueReference="15" causality="input"><Start value=""/></String>
    <Binary name="Binary" valueReference="16" causality="input"><Start value=""/></Binary>
    <Enumeration name="Enumeration" valueReference="17" declaredType="Choice"/>
    <Float64 name="vector" valueReference="20" causality="input" start="0"><Dimension valueReference="21"/></Float64>
    <UInt64 name="size" valueReference="21" causality="structuralParameter" start="2"/>
    <Int32 name="ticks" valueReference="23"/>
    <String name="resources" valueReference="30"/>
  </ModelVariables>
  <ModelStructure>
    <Output valueReference="2" dependencies=""/>
    <Output valueReference="3" dependencies="1"/>
    <InitialUnknown valueReference="3" dependencies="1 4"/>
  </ModelStructure>
</fmiModelDescription>
