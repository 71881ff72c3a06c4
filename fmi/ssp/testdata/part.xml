<fmiModelDescription fmiVersion="3.0" modelName="part" instantiationToken="part">
  <CoSimulation modelIdentifier="part"/>
  <UnitDefinitions>
    <Unit name="kph"><BaseUnit m="1" s="-1" factor="0.2777777777777778"/></Unit>
  </UnitDefinitions>
  <TypeDefinitions>
    <EnumerationType name="Gear"><Item name="low" value="1"/><Item name="high" value="2"/></EnumerationType>
  </TypeDefinitions>
  <ModelVariables>
    <Float64 name="u" valueReference="1" causality="input" start="36" unit="kph"/>
    <Float64 name="y" valueReference="2" causality="output" unit="m/s"/>
    <Float64 name="heat" valueReference="3" causality="parameter" variability="fixed" start="300" unit="K"/>
    <Int32 name="count" valueReference="4" causality="output"/>
    <Int8 name="code" valueReference="5" causality="input" start="0"/>
    <Boolean name="done" valueReference="6" causality="output"/>
    <Boolean name="enable" valueReference="7" causality="input" start="false"/>
    <Enumeration name="gear" valueReference="8" causality="output" declaredType="Gear"/>
    <Enumeration name="shift" valueReference="9" causality="input" declaredType="Gear" start="1"/>
    <String name="label" valueReference="10" causality="parameter" variability="fixed"><Start value=""/></String>
    <UInt64 name="n" valueReference="11" causality="structuralParameter" variability="fixed" start="2"/>
    <Float64 name="row" valueReference="12" causality="input" start="0 0"><Dimension valueReference="11"/></Float64>
    <Float64 name="grid" valueReference="13" causality="output"><Dimension start="2"/><Dimension start="3"/></Float64>
  </ModelVariables>
  <ModelStructure/>
</fmiModelDescription>
