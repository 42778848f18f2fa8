using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace Cem.Pipeline.Formats;

/// <summary>
/// The stored form of numbers. The library parses the byte order and the precision of a type, but neither applies nor
/// shows them, so they are fetched by constant names, which a trimmer can follow.
/// </summary>
internal static class Hdf5Types
{
    private const string Native = "PureHDF.VOL.Native.";
    private const string Dataset = Native + "NativeDataset, PureHDF";
    private const string Datatype = Native + "DatatypeMessage, PureHDF";
    private const string IntegerLayout = Native + "FixedPointPropertyDescription, PureHDF";
    private const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private const DynamicallyAccessedMemberTypes Kept =
        DynamicallyAccessedMemberTypes.PublicProperties
        | DynamicallyAccessedMemberTypes.NonPublicProperties
        | DynamicallyAccessedMemberTypes.NonPublicFields;

    /// <summary>The type of a real number, or of h5py's booleans, which are an enumeration; null for any other.</summary>
    public static ElementType? Element(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint => Float(type),
            H5DataTypeClass.FixedPoint => Integer(type),
            H5DataTypeClass.Enumerated => Element(type.Enumeration.BaseType),
            _ => null,
        };

    /// <summary>
    /// Names the two generic methods that the library instantiates by reflection to read bytes, so that an ahead-of-time
    /// compiler makes their code.
    /// </summary>
    public static void KeepByteReading()
    {
        _ = typeof(RuntimeHelpers)
            .GetMethod(nameof(RuntimeHelpers.IsReferenceOrContainsReferences))
            ?.MakeGenericMethod(typeof(byte));
        _ = Type.GetType(Datatype)
            ?.GetMethod("GetDecodeInfoForUnmanagedMemory", BindingFlags.Static | BindingFlags.NonPublic)
            ?.MakeGenericMethod(typeof(byte));
    }

    public static byte[] Bytes(IH5Attribute attribute)
    {
        var message = Get(Native + "NativeAttribute, PureHDF", "Message", attribute)!;
        return ((Memory<byte>)Get(Native + "AttributeMessage, PureHDF", "InputData", message)!).ToArray();
    }

    public static bool IsStoredElsewhere(NativeDataset dataset) =>
        dataset.Layout.Class == H5DataLayoutClass.VirtualStorage
        || Get(Dataset, "InternalExternalFileList", dataset) is not null;

    /// <summary>The registered numbers of the filters that the chunks went through.</summary>
    public static int[] Filters(NativeDataset dataset)
    {
        if (Get(Dataset, "InternalFilterPipeline", dataset) is not { } pipeline)
            return [];
        var filters = (Array)Get(Native + "FilterPipelineMessage, PureHDF", "FilterDescriptions", pipeline)!;
        return
        [
            .. filters
                .Cast<object>()
                .Select(filter => (ushort)Get(Native + "FilterDescription, PureHDF", "Identifier", filter)!),
        ];
    }

    private static ElementType? Integer(IH5DataType type)
    {
        var kind = type.FixedPoint.IsSigned ? ElementKind.Signed : ElementKind.Unsigned;
        int precision = (ushort)Get(IntegerLayout, "BitPrecision", Layout(type))!;
        int shift = (ushort)Get(IntegerLayout, "BitOffset", Layout(type))!;
        return precision > 0 && precision + shift <= 8L * type.Size
            ? new(kind, type.Size, IsBigEndian(type)) { Precision = precision, Shift = shift }
            : null;
    }

    // Other layouts, such as bfloat16, have the size of an IEEE number but another exponent.
    private static ElementType? Float(IH5DataType type)
    {
        var bias = (uint)Get(Native + "FloatingPointPropertyDescription, PureHDF", "ExponentBias", Layout(type))!;
        var isStandard = (type.Size, bias) is (2, 15) or (4, 127) or (8, 1023) or (> 8, _);
        return isStandard ? new(ElementKind.Float, type.Size, IsBigEndian(type)) : null;
    }

    private static bool IsBigEndian(IH5DataType type)
    {
        var flags = Get(Datatype, "BitField", Message(type))!;
        return Get(Native + "IByteOrderAware, PureHDF", "ByteOrder", flags)!.ToString() == "BigEndian";
    }

    private static object Layout(IH5DataType type) => ((object[])Get(Datatype, "Properties", Message(type))!)[0];

    private static object Message(IH5DataType type) => Get(Native + "NativeDataType, PureHDF", "_dataType", type)!;

    private static object? Get([DynamicallyAccessedMembers(Kept)] string typeName, string member, object owner)
    {
        var type = Type.GetType(typeName, throwOnError: true)!;
        return type.GetProperty(member, AnyInstance) is { } property
            ? property.GetValue(owner)
            : type.GetField(member, BindingFlags.Instance | BindingFlags.NonPublic)!.GetValue(owner);
    }
}
