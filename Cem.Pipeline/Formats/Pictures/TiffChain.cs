using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>
/// Checks a TIFF's chain of directories before LibTiff sees it. The library takes a broken link for the end, which would
/// lose pages in silence, and it believes any count or size.
/// </summary>
internal sealed class TiffChain(byte[] bytes)
{
    private const int WidthTag = 256;
    private const int HeightTag = 257;
    private const int LongestSide = 1 << 20;

    private readonly bool bigEndian = bytes[0] == 'M';

    // BigTIFF has 43 for its magic number, and wider fields.
    private readonly int linkSize = bytes[2] + bytes[3] == 43 ? 8 : 4;

    private int CountSize => linkSize == 8 ? 8 : 2;

    private int EntrySize => 4 + 2 * linkSize;

    /// <summary>The number of directories.</summary>
    public Fin<int> Count()
    {
        var (directories, entriesInAll) = (0, 0.0);
        for (var next = Number(linkSize, linkSize); next != 0; directories++)
        {
            var (first, entries) = (next + CountSize, Number(next, CountSize));
            // A chain that loops soon claims more entries than the file has room for.
            entriesInAll += entries + 1;
            if (entriesInAll * EntrySize > bytes.Length)
                return Error.New("the TIFF file is truncated or damaged: its list of pages breaks off.");
            for (var entry = 0; entry < entries; entry++)
                if (!IsSound(first + entry * EntrySize))
                    return Error.New(
                        $"the TIFF file is truncated or damaged: page {directories + 1} claims more than there is."
                    );
            next = Number(first + entries * EntrySize, linkSize);
        }
        return directories;
    }

    private bool IsSound(double entry)
    {
        var (tag, count, value) = (Number(entry, 2), Number(entry + 4, linkSize), entry + 4 + linkSize);
        var size = Number(entry + 2, 2) switch
        {
            3 or 8 => 2,
            4 or 9 or 11 or 13 => 4,
            5 or 10 or 12 or 16 or 17 or 18 => 8,
            _ => 1,
        };
        if (tag is WidthTag or HeightTag)
            return count == 1 && size <= linkSize && Number(value, size) <= LongestSide;
        return count * size <= linkSize || Number(value, linkSize) + count * size <= bytes.Length;
    }

    // Offsets are doubles so that no sum overflows; a number past the end is infinite.
    private double Number(double offset, int size) =>
        offset + size <= bytes.Length
            ? ElementType.Bits(bytes.AsSpan((int)offset, size), bigEndian)
            : double.PositiveInfinity;
}
