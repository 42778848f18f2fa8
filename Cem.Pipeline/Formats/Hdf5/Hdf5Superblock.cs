namespace Cem.Pipeline.Formats;

/// <summary>Recognises HDF5, and a file that was cut short, without loading the library that reads it.</summary>
/// <param name="Version">The version of the superblock.</param>
/// <param name="Start">Its place, from which addresses count.</param>
/// <param name="End">Where it says that the file ends.</param>
internal sealed record Hdf5Superblock(int Version, long Start, long End)
{
    private const int LeastLength = 64;
    private const int LeastUserBlock = 512;

    private static ReadOnlySpan<byte> Signature => [0x89, 0x48, 0x44, 0x46, 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>Whether the file is in the format of HDF5 1.10, which h5py writes with libver="latest".</summary>
    public bool HasNewChunkIndexes => Version >= 3;

    /// <summary>The superblock at 0, or after a user block such as MATLAB's at 512, 1024 and so on.</summary>
    public static Hdf5Superblock? Find(InputFile file)
    {
        using var stream = file.Open();
        for (var start = 0L; start + Signature.Length <= file.Length; start = Math.Max(LeastUserBlock, 2 * start))
            if (stream.At(start).Take(Signature.Length).AsSpan().SequenceEqual(Signature))
                return Parse(stream.At(start).Take(LeastLength), start);
        return null;
    }

    // The end of the file is the third address, whose size and place depend on the version.
    private static Hdf5Superblock Parse(byte[] block, long start)
    {
        var version = block[8];
        var size = version < 2 ? block[13] : block[9];
        var first = version < 2 ? 24 + 4 * version : 12;
        var end = size is 2 or 4 or 8 ? ElementType.Bits(block.AsSpan(first + 2 * size, size), bigEndian: false) : 0;
        return new(version, start, (long)Math.Min(end, long.MaxValue));
    }
}
