using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Walks a TIFF's chain of directories. LibTiff takes a broken link for the end, and would lose pages in silence.</summary>
internal static class TiffChain
{
    public static Fin<int> Count(byte[] bytes)
    {
        var bigEndian = bytes[0] == 'M';
        var isBigTiff = bytes[bigEndian ? 3 : 2] == 43;
        var (countSize, entrySize, linkSize) = isBigTiff ? (8, 20, 8) : (2, 12, 4);
        double Number(double offset, int size) =>
            offset + size <= bytes.Length
                ? ElementType.Bits(bytes.AsSpan((int)offset, size), bigEndian)
                : double.PositiveInfinity;
        var seen = new System.Collections.Generic.HashSet<double>();
        for (
            var next = Number(linkSize, linkSize);
            next != 0;
            next = Number(next + countSize + entrySize * Number(next, countSize), linkSize)
        )
            if (next >= bytes.Length || !seen.Add(next))
                return Error.New("the TIFF file is truncated or damaged: its list of pages breaks off.");
        return seen.Count;
    }
}
