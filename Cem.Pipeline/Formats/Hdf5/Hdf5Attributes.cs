using System.Runtime.CompilerServices;
using System.Text;
using PureHDF;
using PureHDF.VOL.Native;

namespace Cem.Pipeline.Formats;

/// <summary>Decodes attributes from their bytes, since the library would need code that is made at run time.</summary>
internal sealed class Hdf5Attributes(InputFile file, Hdf5Superblock superblock)
{
    // A value of variable length is a count, the address of a global heap and an index in it.
    private const int HandleBytes = 16;
    private const int HeapHeaderBytes = 16;

    public AttributeValue? Of(IH5Object owner, string name)
    {
        if (!owner.AttributeExists(name))
            return null;
        var attribute = owner.Attribute(name);
        if (Hdf5Types.Element(attribute.Type) is { IsSupported: true } element)
            return new(element.Decode(Hdf5Types.Bytes(attribute)));
        var text =
            attribute.Type.Class == H5DataTypeClass.String
                ? Hdf5Types.Bytes(attribute)
                : Sequences(attribute).FirstOrDefault([]);
        return new([], Encoding.UTF8.GetString(text).TrimEnd('\0', ' '));
    }

    /// <summary>For each axis, the dataset of its coordinates, or null. Empty if the dataset names none.</summary>
    public NativeObjectReference1?[] Scales(IH5Dataset dataset)
    {
        const string Name = "DIMENSION_LIST";
        static NativeObjectReference1? First(byte[] references) =>
            references.Length < sizeof(ulong)
                ? null
                : Unsafe.BitCast<ulong, NativeObjectReference1>(BitConverter.ToUInt64(references));
        return dataset.AttributeExists(Name) ? [.. Sequences(dataset.Attribute(Name)).Select(First)] : [];
    }

    private IEnumerable<byte[]> Sequences(IH5Attribute attribute) =>
        attribute.Type is { Class: H5DataTypeClass.VariableLength, Size: HandleBytes }
            ? Hdf5Types.Bytes(attribute).Chunk(HandleBytes).Select(FromHeap)
            : [];

    private byte[] FromHeap(byte[] handle)
    {
        if (BitConverter.ToUInt32(handle) == 0)
            return [];
        using var stream = file.Open();
        stream.At(superblock.Start + BitConverter.ToInt64(handle, 4) + HeapHeaderBytes);
        while (stream.Take(HeapHeaderBytes) is var header && BitConverter.ToUInt16(header) is > 0 and var index)
        {
            var content = stream.Take(BitConverter.ToInt64(header, 8));
            if (index == BitConverter.ToUInt32(handle, 12))
                return content;
            _ = stream.Take(-content.Length & 7);
        }
        throw new InvalidDataException("an attribute is not in its heap.");
    }
}
