using System.Text;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

internal enum TiffField
{
    SubfileType = 254,
    Width = 256,
    Height = 257,
    Bits = 258,
    Compression = 259,
    Photometric = 262,
    FillOrder = 266,
    Description = 270,
    StripOffsets = 273,
    Orientation = 274,
    Channels = 277,
    RowsPerStrip = 278,
    StripSizes = 279,
    XResolution = 282,
    YResolution = 283,
    Planar = 284,
    FaxOptions = 292,
    ResolutionUnit = 296,
    Predictor = 317,
    Palette = 320,
    TileWidth = 322,
    TileHeight = 323,
    TileOffsets = 324,
    TileSizes = 325,
    ExtraSamples = 338,
    SampleFormat = 339,
    JpegTables = 347,
    ImageDepth = 32997,
    PixelScale = 33550,
    Transformation = 34264,
    GdalMetadata = 42112,
    GdalNoData = 42113,
}

/// <summary>
/// The tags of one page of a TIFF or BigTIFF. LibTiff takes a broken link for the last page, believes any count, and
/// misreads big-endian BigTIFF, so it only unpacks.
/// </summary>
internal sealed class TiffDirectory(bool bigEndian, Dictionary<TiffField, TiffDirectory.Entry> entries)
{
    public sealed record Entry(int Type, byte[] Bytes);

    public bool BigEndian => bigEndian;

    /// <summary>Every directory, in order.</summary>
    public static Fin<List<TiffDirectory>> Chain(InputFile file)
    {
        using var stream = file.Open();
        var magic = stream.Take(4);
        var bigEndian = magic[0] == 'M';
        var linkSize = magic[2] + magic[3] == 43 ? 8 : 4;
        List<TiffDirectory> chain = [];
        System.Collections.Generic.HashSet<long> visited = [];
        // Pages may share their values, but not without end.
        var allowance = Math.Min(Limits.Bytes, 64 * file.Length);
        for (var next = stream.At(linkSize).Number(linkSize, bigEndian); next != 0; )
        {
            var count = stream.At(next).Number(linkSize == 8 ? 8 : 2, bigEndian);
            var table = stream.Take(Math.Min(count, int.MaxValue) * (4 + 2 * linkSize));
            var following = stream.Number(linkSize, bigEndian);
            var entries = ReadEntries(stream, table, linkSize, bigEndian, ref allowance);
            if (!visited.Add(next) || allowance < 0)
                return Error.New("the TIFF file is damaged: its list of pages leads round in a circle.");
            chain.Add(new(bigEndian, entries));
            next = following;
        }
        return chain.Count > 0 ? chain : Error.New("the TIFF file is truncated or damaged: it has no page.");
    }

    public byte[] Bytes(TiffField tag) => entries.GetValueOrDefault(tag)?.Bytes ?? [];

    public string Text(TiffField tag) => Encoding.UTF8.GetString(Bytes(tag)).TrimEnd('\0');

    public double[] Numbers(TiffField tag)
    {
        if (!entries.TryGetValue(tag, out var entry))
            return [];
        var numbers = (Element(entry.Type) with { BigEndian = bigEndian }).Decode(entry.Bytes);
        return IsFraction(entry.Type) ? [.. numbers.Chunk(2).Select(pair => pair[0] / pair[1])] : numbers;
    }

    public int Whole(TiffField tag, int fallback) => Numbers(tag) is [var first, ..] ? (int)first : fallback;

    private static Dictionary<TiffField, Entry> ReadEntries(
        Stream stream,
        byte[] table,
        int linkSize,
        bool bigEndian,
        ref long allowance
    )
    {
        Dictionary<TiffField, Entry> entries = [];
        allowance -= table.Length;
        for (var start = 0; start < table.Length && allowance >= 0; start += 4 + 2 * linkSize)
        {
            var tag = (TiffField)ElementType.Bits(table.AsSpan(start, 2), bigEndian);
            if (!Enum.IsDefined(tag))
                continue;
            var type = (int)ElementType.Bits(table.AsSpan(start + 2, 2), bigEndian);
            var count = Math.Min(ElementType.Bits(table.AsSpan(start + 4, linkSize), bigEndian), uint.MaxValue);
            var size = (long)count * Element(type).Size * (IsFraction(type) ? 2 : 1);
            var value = table.AsSpan(start + 4 + linkSize, linkSize);
            var bytes =
                size <= linkSize
                    ? value[..(int)size].ToArray()
                    : stream.At((long)ElementType.Bits(value, bigEndian)).Take(size);
            entries.TryAdd(tag, new(type, bytes));
            allowance -= size;
        }
        return entries;
    }

    private static bool IsFraction(int type) => type is 5 or 10;

    private static ElementType Element(int type) =>
        ElementType.Parse(
            type switch
            {
                3 => "u2",
                4 or 5 or 13 => "u4",
                6 => "i1",
                8 => "i2",
                9 or 10 => "i4",
                11 => "f4",
                12 => "f8",
                16 or 18 => "u8",
                17 => "i8",
                _ => "u1",
            }
        )!;
}
