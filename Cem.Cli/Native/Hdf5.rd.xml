<!-- PureHDF makes these generic methods by reflection, where the compiler cannot see them. We read only bytes. -->
<Directives>
    <Application>
        <Assembly Name="PureHDF">
            <Type Name="PureHDF.VOL.Native.DatatypeMessage">
                <Method Name="GetDecodeInfoForUnmanagedMemory">
                    <GenericArgument Name="System.Byte,System.Private.CoreLib" />
                </Method>
            </Type>
        </Assembly>
        <Assembly Name="System.Private.CoreLib">
            <Type Name="System.Runtime.CompilerServices.RuntimeHelpers">
                <Method Name="IsReferenceOrContainsReferences">
                    <GenericArgument Name="System.Byte,System.Private.CoreLib" />
                </Method>
            </Type>
        </Assembly>
    </Application>
</Directives>
