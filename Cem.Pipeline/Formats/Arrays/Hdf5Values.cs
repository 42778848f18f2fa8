using System.Numerics;
using PureHDF.VOL.Native;

namespace Cem.Pipeline.Formats;

/// <summary>Reads a dataset's elements, round the gaps in the library.</summary>
internal static class Hdf5Values
{
    /// <summary>Keeps a copy of each chunk: the library's checksum filter returns a buffer that it then uses again.</summary>
    private sealed class ChunkCopies : IReadingChunkCache
    {
        private readonly SimpleReadingChunkCache cache = new(int.MaxValue, (ulong)Limits.Bytes);

        public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader) =>
            cache.GetChunk(chunkIndex, () => chunkReader().ToArray());
    }

    // The library converts no byte order, and tells it only by refusing.
    public static double[] Read(NativeDataset dataset, ElementType element, int count)
    {
        try
        {
            return NativeValues(dataset, element);
        }
        catch (Exception exception)
            when (exception.GetBaseException().Message.StartsWith("Byte order", StringComparison.Ordinal))
        {
            var bytes = new byte[count * element.Size];
            dataset.Read(Access(), bytes);
            return (element with { BigEndian = true }).Decode(bytes, count);
        }
    }

    private static H5DatasetAccess Access() => new(ChunkCache: new ChunkCopies());

    private static double[] NativeValues(NativeDataset dataset, ElementType element) =>
        (element.Kind, element.Size) switch
        {
            (ElementKind.Float, 8) => dataset.Read<double[]>(Access()),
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

    private static double[] Widen<T>(NativeDataset dataset)
        where T : unmanaged, INumberBase<T> => Array.ConvertAll(dataset.Read<T[]>(Access()), double.CreateTruncating);
}
