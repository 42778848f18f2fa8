using LanguageExt.Common;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Cem.Pipeline.Formats;

/// <summary>
/// Reads the box of a dataset that lies between two elements, a block at a time along its slowest axis. Elements outside
/// the box are left as they are. The library is asked only for bytes, as it converts no byte order.
/// </summary>
internal sealed class Hdf5Elements(InputFile file, string path, int[] shape, ElementType element, long first, long last)
    : ElementReader
{
    private const long UsualBlockBytes = 1 << 22;

    private readonly StrictStream stream = new(file);
    private readonly long[] lower = Indices(shape, first);
    private readonly long[] upper = Indices(shape, last);
    private NativeFile? opened;
    private NativeDataset? dataset;
    private byte[] block = [];
    private long blockStart;
    private long blockEnd;

    /// <summary>Keeps a copy of each chunk: the library's checksum filter returns a buffer that it then uses again.</summary>
    private sealed class ChunkCopies(StrictStream stream) : IReadingChunkCache
    {
        private readonly SimpleReadingChunkCache cache = new(int.MaxValue, (ulong)Limits.Bytes);

        public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader)
        {
            stream.Renew();
            return cache.GetChunk(chunkIndex, () => chunkReader().ToArray());
        }
    }

    private int BlockAxis { get; } =
        Math.Min(shape.Length - 1, Indices(shape, first).AsSpan().CommonPrefixLength(Indices(shape, last)));

    public override Error? Read(long start, Span<double> values)
    {
        try
        {
            for (var done = 0; done < values.Length; )
                done += ReadWithinRow(Indices(shape, start + done), values[done..]);
            return null;
        }
        // The library reports damage with exceptions of every type.
        catch (Exception exception)
        {
            return Hdf5.Explain(exception);
        }
    }

    protected override void Release()
    {
        opened?.Dispose();
        stream.Dispose();
    }

    private static long[] Indices(int[] shape, long element)
    {
        var indices = new long[shape.Length];
        for (var axis = shape.Length - 1; axis >= 0; axis--)
            (element, indices[axis]) = Math.DivRem(element, shape[axis]);
        return indices;
    }

    private long Extent(int axis) => upper[axis] - lower[axis] + 1;

    /// <summary>Reads or skips some elements from <paramref name="at"/> on, and says how many.</summary>
    private int ReadWithinRow(long[] at, Span<double> values)
    {
        var isOutside = at[^1] > upper[^1];
        for (var axis = 0; axis < at.Length - 1; axis++)
            isOutside |= at[axis] < lower[axis] || at[axis] > upper[axis];
        if (isOutside || at[^1] < lower[^1])
            return (int)Math.Min(values.Length, (isOutside ? shape[^1] : lower[^1]) - at[^1]);
        if (at[BlockAxis] >= blockEnd)
            Load(at[BlockAxis]);
        var place = at[BlockAxis] - blockStart;
        for (var axis = BlockAxis + 1; axis < at.Length; axis++)
            place = place * Extent(axis) + at[axis] - lower[axis];
        var rowEnd = BlockAxis == at.Length - 1 ? blockEnd : upper[^1] + 1;
        var count = (int)Math.Min(values.Length, rowEnd - at[^1]);
        element.Decode(block.AsSpan((int)place * element.Size), values[..count]);
        return count;
    }

    private void Load(long start)
    {
        Hdf5Types.KeepByteReading();
        opened ??= H5File.Open(stream);
        dataset ??= (NativeDataset)opened.Dataset(path);
        ulong[] extents = [.. Enumerable.Range(0, shape.Length).Select(axis => (ulong)Extent(axis))];
        var layerBytes = extents
            .Skip(BlockAxis + 1)
            .Aggregate((long)element.Size, (bytes, length) => bytes * (long)length);
        // A block ends where chunks do, so that none is unpacked twice.
        var chunkDepth = dataset.Layout.Class == H5DataLayoutClass.Chunked ? (long)dataset.Layout.Chunks[BlockAxis] : 1;
        var end = (start + UsualBlockBytes / layerBytes) / chunkDepth * chunkDepth + chunkDepth;
        blockStart = start;
        blockEnd = Math.Min(Math.Min(end, upper[BlockAxis] + 1), start + Math.Max(1, Limits.Bytes / layerBytes));
        var corner = Array.ConvertAll(lower, index => (ulong)index);
        corner[BlockAxis] = (ulong)blockStart;
        extents[BlockAxis] = (ulong)(blockEnd - blockStart);
        var size = checked((int)((blockEnd - blockStart) * layerBytes));
        if (block.Length < size)
            block = new byte[size];
        stream.Renew();
        var access = new H5DatasetAccess(ChunkCache: new ChunkCopies(stream));
        dataset.Read(access, block.AsSpan(0, size), new HyperslabSelection(shape.Length, corner, extents));
    }
}
