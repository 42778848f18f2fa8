using LanguageExt;
using LanguageExt.Common;
using PureHDF;
using PureHDF.VOL.Native;

namespace Cem.Pipeline.Formats;

/// <summary>HDF5, and MATLAB's -v7.3, which is HDF5 with the axes of each array in reverse.</summary>
internal static class Hdf5
{
    // Links can make a group its own descendant.
    private const int MaximumDepth = 16;
    private const int MaximumObjects = 20_000;

    public static Fin<StoredArray> Read(byte[] bytes, string? name)
    {
        try
        {
            using var file = H5File.Open(new StrictStream(bytes));
            var isMatlab = bytes.AsSpan().StartsWith("MATLAB"u8);
            List<Member> members =
            [
                .. Descendants(file, "", 0)
                    .Take(MaximumObjects)
                    .Where(found => found.Item is IH5Dataset)
                    .Select(found => Describe(found.Path, (IH5Dataset)found.Item, isMatlab, bytes)),
            ];
            return Catalogue.Choose(members, name, isMatlab ? "variable" : "dataset");
        }
        // The library reports damage and missing filters with exceptions of every type.
        catch (Exception exception)
        {
            return Error.New(
                $"the HDF5 file is damaged, or uses a feature that is not read: {Spelling.Excerpt(exception.GetBaseException().Message, 200)}"
            );
        }
    }

    // MATLAB keeps the contents of cell arrays and objects in groups whose names start with #.
    private static IEnumerable<(string Path, IH5Object Item)> Descendants(IH5Group group, string prefix, int depth) =>
        group
            .Children()
            .Where(child => child.Name is not ("#refs#" or "#subsystem#"))
            .SelectMany(child =>
                (
                    child is IH5Group inner && depth < MaximumDepth
                        ? Descendants(inner, $"{prefix}{child.Name}/", depth + 1)
                        : []
                ).Prepend((prefix + child.Name, child))
            );

    private static Member Describe(string path, IH5Dataset dataset, bool isMatlab, byte[] file)
    {
        var isText = isMatlab && (dataset.AttributeExists("MATLAB_empty") || IsOfClass(dataset, "char"));
        if (isText || Element(dataset.Type) is not { IsSupported: true } element)
            return Member.Unusable(path, "is not an array of real numbers.");
        long[] stored = [.. dataset.Space.Dimensions.Select(length => (long)Math.Min(length, long.MaxValue))];
        long[] shape = isMatlab ? [.. Enumerable.Reverse(stored)] : stored;
        if (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
            return Member.Unusable(path, "is a virtual dataset, whose values lie in other files.", shape);
        if (Hdf5Superblock.HasNewChunkIndexes(file) && GrowsSideways(dataset.Space))
            return Member.Unusable(
                path,
                "may grow along a later axis, which is not read; save it without maxshape.",
                shape
            );
        return new(path, shape, Load);

        Fin<StoredArray> Load()
        {
            if (Limits.Count(shape).Failed(out var count, out var error))
                return error;
            if (Limits.Implausible((double)count * element.Size, file.Length) is { } lie)
                return lie;
            var values = Hdf5Values.Read((NativeDataset)dataset, element, count);
            var format = $"{(isMatlab ? "MAT v7.3" : "HDF5")} {element}";
            return new StoredArray(format, [.. shape.Select(length => (int)length)], values)
            {
                FirstIndexFastest = isMatlab,
            };
        }
    }

    // The library would put such chunks in the wrong places. Two unlimited axes get another index, which it reads.
    private static bool GrowsSideways(IH5Dataspace space) =>
        space.MaxDimensions.Count(length => length == ulong.MaxValue) < 2
        && !space.MaxDimensions.Skip(1).SequenceEqual(space.Dimensions.Skip(1));

    private static bool IsOfClass(IH5Dataset dataset, string name) =>
        dataset.AttributeExists("MATLAB_class") && dataset.Attribute("MATLAB_class").Read<string>() == name;

    // h5py writes booleans as an enumeration.
    private static ElementType? Element(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint => new(ElementKind.Float, type.Size, false),
            H5DataTypeClass.FixedPoint => new(
                type.FixedPoint.IsSigned ? ElementKind.Signed : ElementKind.Unsigned,
                type.Size,
                false
            ),
            H5DataTypeClass.Enumerated => Element(type.Enumeration.BaseType),
            _ => null,
        };
}
