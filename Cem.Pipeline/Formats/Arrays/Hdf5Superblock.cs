using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>Recognises HDF5, and a file that was cut short, without loading the library that reads it.</summary>
internal static class Hdf5Superblock
{
    private static ReadOnlySpan<byte> Signature => [0x89, 0x48, 0x44, 0x46, 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>Where the superblock starts: at 0, or after a user block such as MATLAB's at 512, 1024 and so on.</summary>
    public static int? Find(byte[] bytes)
    {
        for (var start = 0L; start < bytes.Length; start = Math.Max(512, 2 * start))
            if (bytes.AsSpan((int)start).StartsWith(Signature))
                return (int)start;
        return null;
    }

    /// <summary>Whether the file is in the format of HDF5 1.10, which h5py writes with libver="latest".</summary>
    public static bool HasNewChunkIndexes(byte[] bytes) => Find(bytes) is { } start && bytes[start + 8] >= 3;

    /// <summary>The fault if the file ends before the superblock says that it does.</summary>
    public static Fin<StoredArray>? Check(byte[] bytes, int start)
    {
        var block = bytes.AsSpan(start);
        if (block.Length < 64)
            return Limits.Truncated("its superblock", 64, block.Length);
        // The end of the file is the third address, whose size and place depend on the version.
        var (size, first) = block[8] < 2 ? (block[13], 24 + 4 * block[8]) : (block[9], 12);
        var end = size is 2 or 4 or 8 ? ElementType.Bits(block.Slice(first + 2 * size, size), bigEndian: false) : 0;
        return end > (ulong)bytes.Length ? Limits.Truncated("its content", end, bytes.Length) : (Fin<StoredArray>?)null;
    }
}
