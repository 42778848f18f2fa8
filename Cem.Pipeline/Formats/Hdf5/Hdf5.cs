using LanguageExt;
using LanguageExt.Common;
using PureHDF;
using PureHDF.VOL.Native;

namespace Cem.Pipeline.Formats;

/// <summary>HDF5, NetCDF-4, and MATLAB's -v7.3, which is HDF5 with the axes of each array in reverse.</summary>
internal sealed class Hdf5(InputFile file, Hdf5Superblock superblock, NativeFile root, StrictStream stream)
{
    // Links can make a group its own descendant.
    private const int MaximumDepth = 16;
    private const int MaximumObjects = 20_000;

    private readonly Hdf5Attributes attributes = new(file, superblock);
    private readonly bool isMatlab = file.Head(6).AsSpan().SequenceEqual("MATLAB"u8);

    private sealed record Found(string Path, IH5Object Item);

    public static Fin<StoredArray> Describe(InputFile file, Hdf5Superblock superblock, string? name)
    {
        if (superblock.End > file.Length)
            return Limits.Truncated("the HDF5 file", superblock.End, file.Length);
        try
        {
            using var stream = new StrictStream(file);
            using var root = H5File.Open(stream);
            return new Hdf5(file, superblock, root, stream).Choose(name);
        }
        // The library reports damage with exceptions of every type.
        catch (Exception exception)
        {
            return Explain(exception);
        }
    }

    public static Error Explain(Exception exception) =>
        exception.GetBaseException() switch
        {
            OutOfMemoryException => Limits.OutOfMemory,
            var cause => Error.New(
                $"the HDF5 file is damaged, or uses a feature that is not read ({Spelling.Excerpt(cause.Message, 200)}). "
                    + "If h5py reads it, save the array as .npy."
            ),
        };

    private Fin<StoredArray> Choose(string? name)
    {
        var path = name?.Trim('/') ?? "";
        var isExact = path.Length > 0 && !isMatlab && root.LinkExists(path) && root.Get(path) is IH5Dataset;
        List<Found> all = isExact ? [new(path, root.Get(path))] : [.. Descendants(root, "", 0).Take(MaximumObjects)];
        if (all.Count == MaximumObjects)
            return Error.New($"it holds {MaximumObjects} objects or more; give the full path of one as name.");
        return Catalogue.Choose([.. all.Select(Describe).OfType<Member>()], name, isMatlab ? "variable" : "dataset");
    }

    // MATLAB keeps the contents of cell arrays and objects in groups whose names start with #.
    private IEnumerable<Found> Descendants(IH5Group group, string prefix, int depth)
    {
        foreach (var child in group.Children().Where(child => child.Name is not ("#refs#" or "#subsystem#")))
        {
            stream.Renew();
            yield return new(prefix + child.Name, child);
            if (child is IH5Group inner && depth < MaximumDepth && !IsSparse(inner))
                foreach (var found in Descendants(inner, $"{prefix}{child.Name}/", depth + 1))
                    yield return found;
        }
    }

    private bool IsSparse(IH5Group group) => isMatlab && group.AttributeExists("MATLAB_sparse");

    private Member? Describe(Found found)
    {
        stream.Renew();
        if (found.Item is not NativeDataset dataset)
            return found.Item is IH5Group group && IsSparse(group)
                ? Member.Unusable(found.Path, "is sparse; save full() of it.", 2, 2)
                : null;
        if (isMatlab && !IsMatlabArray(dataset))
            return Member.Unusable(found.Path, "is not an array of numbers.");
        long[] stored = Lengths(dataset);
        long[] shape = isMatlab ? [.. Enumerable.Reverse(stored)] : stored;
        return Hdf5Types.Element(dataset.Type) switch
        {
            { IsLongDouble: true } => Member.Unusable(
                found.Path,
                "holds long doubles, which are not read; save it as float64.",
                shape
            ),
            { IsSupported: true } element => new(found.Path, shape, () => Load(found.Path, dataset, element))
            {
                IsAuxiliary = attributes.Of(dataset, "CLASS")?.Text == "DIMENSION_SCALE",
            },
            _ => Member.Unusable(found.Path, "is not an array of real numbers; save it as float64."),
        };
    }

    private static long[] Lengths(NativeDataset dataset) =>
        [.. dataset.Space.Dimensions.Select(length => (long)Math.Min(length, long.MaxValue))];

    // An object, such as a string or a table, is stored as a few integers that point to its content.
    private bool IsMatlabArray(NativeDataset dataset)
    {
        var kind = attributes.Of(dataset, "MATLAB_class")?.Text ?? "double";
        var isNumeric = kind is "double" or "single" or "logical" || ElementType.Parse(kind) is not null;
        return isNumeric
            && !dataset.AttributeExists("MATLAB_empty")
            && !dataset.AttributeExists("MATLAB_object_decode");
    }

    private Fin<StoredArray> Load(string path, NativeDataset dataset, ElementType element)
    {
        if (isMatlab)
            return Locate(path, dataset, element)
                .Map(array =>
                    array with
                    {
                        Format = $"MAT v7.3 {element}",
                        View = View.FirstFastest([.. Enumerable.Reverse(array.Shape)]),
                    }
                );
        var conventions = new NetCdfVariable(element, name => attributes.Of(dataset, name));
        var isNetCdf = root.AttributeExists("_NCProperties") || dataset.AttributeExists("_Netcdf4Coordinates");
        NetCdfDimension?[] dimensions =
        [
            .. attributes.Scales(dataset).Select(scale => scale is { } one ? Dimension(one, path) : null),
        ];
        return Locate(path, dataset, conventions.Meant)
            .Map(array => conventions.Interpret(WithVoxelSize(array, dataset), hasDefaultFill: isNetCdf, dimensions));
    }

    // Fiji and ilastik state the spacing so.
    private StoredArray WithVoxelSize(StoredArray array, IH5Dataset dataset)
    {
        var sizes = attributes.Of(dataset, "element_size_um")?.Numbers ?? [];
        var view = array.View;
        for (var back = 1; back <= Math.Min(sizes.Length, view.Rank); back++)
            view = view.Spaced(view.Rank - back, sizes[^back]);
        return array with { View = view };
    }

    private NetCdfDimension? Dimension(NativeObjectReference1 reference, string variablePath)
    {
        stream.Renew();
        if (root.Get(reference) is not NativeDataset scale)
            return null;
        var axis = attributes.Of(scale, "axis")?.Text;
        var isBare =
            attributes.Of(scale, "NAME")?.Text.StartsWith("This is a netCDF dimension", StringComparison.Ordinal)
            == true;
        // A dimension belongs to the group of its variable, or to one above it.
        var groups = variablePath.Split('/');
        var path = Enumerable
            .Range(0, groups.Length)
            .Reverse()
            .Select(depth => string.Join('/', [.. groups[..depth], scale.Name]))
            .FirstOrDefault(candidate => root.LinkExists(candidate));
        if (isBare || path is null || Hdf5Types.Element(scale.Type) is not { IsSupported: true } element)
            return new(scale.Name, [], axis);
        var stored = Locate(path, scale, element).Match(array => Gathering.All(array), _ => []);
        var factor = attributes.Of(scale, "scale_factor")?.Numbers.FirstOrDefault(1) ?? 1;
        return new(scale.Name, [.. stored.Select(value => factor * value)], axis);
    }

    private Fin<StoredArray> Locate(string path, NativeDataset dataset, ElementType element)
    {
        if (Unread(dataset) is { } feature)
            return Error.New($"{Spelling.Excerpt(path)} {feature}");
        if (dataset.Space.Rank == 0)
            return Error.New($"{Spelling.Excerpt(path)} is a single number, not an array.");
        if (dataset.Space.Dimensions.Zip(dataset.Space.MaxDimensions, (length, most) => length > most).Contains(true))
            return Error.New("the HDF5 file is damaged: a dataset is larger than its stated maximum.");
        if (Limits.Lengths(Lengths(dataset)).Failed(out var shape, out var error))
            return error;
        if (CheckRoom(dataset, element) is { } lie)
            return lie;
        return new StoredArray($"HDF5 {element}", View.LastFastest(shape), (first, last) =>
            new Hdf5Elements(file, path, shape, element, first, last)
        );
    }

    // What was never written takes no room in the file, and holds the fill value.
    private Error? CheckRoom(NativeDataset dataset, ElementType element)
    {
        if (dataset.Layout.Class != H5DataLayoutClass.Chunked)
            return Limits.Implausible(Limits.Product(Lengths(dataset)) * element.Size, file.Length) is null
                ? null
                : Error.New(
                    $"the dataset of {string.Join(" x ", Lengths(dataset))} was never written, or the file is truncated."
                );
        var chunk = dataset.Layout.Chunks;
        var bytes = Limits.Product(chunk.Select(length => (long)length)) * element.Size;
        if (chunk.Zip(dataset.Space.Dimensions, (length, whole) => length > whole).Contains(true))
            return Limits.Implausible(bytes, file.Length);
        return bytes > Limits.Bytes
            ? Error.New($"a chunk may have {Limits.Bytes >> 20} MiB; save it with smaller chunks.")
            : null;
    }

    private string? Unread(NativeDataset dataset)
    {
        if (Hdf5Types.IsStoredElsewhere(dataset))
            return "is a virtual or external dataset, whose values lie in other files; save a plain copy.";
        if (superblock.HasNewChunkIndexes && GrowsSideways(dataset.Space))
            return "may grow along a later axis, which is not read; save it without maxshape.";
        return Hdf5Types.Filters(dataset).Select(UnreadFilter).FirstOrDefault(name => name is not null) is { } filter
            ? $"is packed with {filter}, which is not read; save it with gzip or without compression."
            : null;
    }

    // Deflate, shuffle, checksums and scale-offset are read.
    private static string? UnreadFilter(int number) =>
        number switch
        {
            1 or 2 or 3 or 6 => null,
            4 => "SZIP",
            5 => "the N-bit filter",
            307 => "bzip2",
            32000 => "LZF",
            32001 or 32026 => "Blosc",
            32004 => "LZ4",
            32008 => "Bitshuffle",
            32015 => "Zstandard",
            _ => $"filter {number}",
        };

    // The library would put such chunks in the wrong places. Two unlimited axes get another index, which it reads.
    private static bool GrowsSideways(IH5Dataspace space) =>
        space.MaxDimensions.Count(length => length == ulong.MaxValue) < 2
        && !space.MaxDimensions.Skip(1).SequenceEqual(space.Dimensions.Skip(1));
}
