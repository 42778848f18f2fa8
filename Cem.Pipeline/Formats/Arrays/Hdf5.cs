using System.Numerics;
using LanguageExt;
using LanguageExt.Common;
using PureHDF;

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
            using var file = H5File.Open(new MemoryStream(bytes, writable: false));
            var isMatlab = bytes.AsSpan().StartsWith("MATLAB"u8);
            List<Member> members =
            [
                .. Descendants(file, "", 0)
                    .Take(MaximumObjects)
                    .Where(found => found.Item is IH5Dataset)
                    .Select(found => Describe(found.Path, (IH5Dataset)found.Item, isMatlab, bytes.Length)),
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

    private static Member Describe(string path, IH5Dataset dataset, bool isMatlab, int fileBytes)
    {
        var isText = isMatlab && (dataset.AttributeExists("MATLAB_empty") || IsOfClass(dataset, "char"));
        if (isText || Element(dataset.Type) is not { IsSupported: true } element)
            return Member.Unusable(path, "is not an array of real numbers.");
        long[] stored = [.. dataset.Space.Dimensions.Select(length => (long)Math.Min(length, long.MaxValue))];
        long[] shape = isMatlab ? [.. Enumerable.Reverse(stored)] : stored;
        if (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
            return new(
                path,
                shape,
                Member.Unusable(path, "is a virtual dataset, whose values lie in other files.").Load
            );
        return new(path, shape, () =>
            Limits
                .Count(shape)
                .Bind<StoredArray>(count =>
                    Limits.Implausible((double)count * element.Size, fileBytes) is { } fault
                        ? fault
                        : new StoredArray(
                            $"{(isMatlab ? "MAT v7.3" : "HDF5")} {element}",
                            [.. shape.Select(length => (int)length)],
                            Values(dataset, element)
                        )
                        {
                            FirstIndexFastest = isMatlab,
                        }
                )
        );
    }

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

    private static double[] Values(IH5Dataset dataset, ElementType element) =>
        (element.Kind, element.Size) switch
        {
            (ElementKind.Float, 8) => dataset.Read<double[]>(),
            (ElementKind.Float, 4) => Widen<float>(dataset),
            (ElementKind.Float, _) => Widen<Half>(dataset),
            (ElementKind.Signed, 8) => Widen<long>(dataset),
            (ElementKind.Signed, 4) => Widen<int>(dataset),
            (ElementKind.Signed, 2) => Widen<short>(dataset),
            (ElementKind.Signed, _) => Widen<sbyte>(dataset),
            (_, 8) => Widen<ulong>(dataset),
            (_, 4) => Widen<uint>(dataset),
            (_, 2) => Widen<ushort>(dataset),
            _ => Widen<byte>(dataset),
        };

    private static double[] Widen<T>(IH5Dataset dataset)
        where T : unmanaged, INumberBase<T> => Array.ConvertAll(dataset.Read<T[]>(), double.CreateTruncating);
}
