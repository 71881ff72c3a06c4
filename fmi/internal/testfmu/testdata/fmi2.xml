<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="lag" guid="FAULTS">
  <CoSimulation modelIdentifier="lag" canHandleVariableCommunicationStepSize="true" canGetAndSetFMUstate="true" canSerializeFMUstate="true"/>
  <UnitDefinitions><Unit name="V"><BaseUnit kg="1" m="2" s="-3" A="-1"/></Unit></UnitDefinitions>
  <TypeDefinitions>
    <SimpleType name="Voltage"><Real unit="V" min="-10"/></SimpleType>
    <SimpleType name="Choice"><Enumeration><Item name="a" value="0"/><Item name="b" value="5"/></Enumeration></SimpleType>
  </TypeDefinitions>
  <DefaultExperiment stopTime="1" stepSize="0.02"/>
  <ModelVariables>
    <ScalarVariable name="Int32" valueReference="1" causality="input" variability="discrete"><Integer start="0"/></ScalarVariable>
    <ScalarVariable name="Boolean" valueReference="1" causality="input" variability="discrete"><Boolean start="false"/></ScalarVariable>
    <ScalarVariable name="String" valueReference="1" causality="input" variability="discrete"><String start=""/></ScalarVariable>
    <ScalarVariable name="u" valueReference="1" causality="input"><Real declaredType="Voltage" start="0"/></ScalarVariable>
    <ScalarVariable name="inner.u" valueReference="1"><Real/></ScalarVariable>
    <ScalarVariable name="x" valueReference="2" causality="output" initial="exact"><Real start="1"/></ScalarVariable>
    <ScalarVariable name="z" valueReference="3" causality="output"><Real/></ScalarVariable>
    <ScalarVariable name="gain" valueReference="4" causality="parameter" variability="fixed"><Real start="2"/></ScalarVariable>
    <ScalarVariable name="Enumeration" valueReference="1" variability="discrete"><Enumeration declaredType="Choice"/></ScalarVariable>
    <ScalarVariable name="resources" valueReference="30" variability="discrete"><String/></ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs><Unknown index="6" dependencies=""/><Unknown index="7" dependencies="5"/></Outputs>
    <InitialUnknowns><Unknown index="7" dependencies="4 8"/></InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
