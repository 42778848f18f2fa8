using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>The size and type of a TIFF's page, and its blocks. A strip is a tile as wide as the page.</summary>
internal sealed class TiffPage(TiffDirectory tags)
{
    public const int WhiteIsZero = 0;

    private const int BlackIsZero = 1;
    private const int Rgb = 2;
    private const int Indexed = 3;

    public static Error Damaged => Error.New("the TIFF file is truncated or damaged.");

    public TiffDirectory Tags => tags;

    public int Width { get; } = tags.Whole(TiffField.Width, 0);

    public int Height { get; } = tags.Whole(TiffField.Height, 0);

    public int Channels { get; } = tags.Whole(TiffField.Channels, 1);

    public int Bits { get; } = tags.Whole(TiffField.Bits, 1);

    public int Photometric { get; } = tags.Whole(TiffField.Photometric, BlackIsZero);

    public int Compression { get; } = tags.Whole(TiffField.Compression, 1);

    public int Predictor => TiffCodecs.MayPredict(Compression) ? tags.Whole(TiffField.Predictor, 1) : 1;

    public int Planes => tags.Whole(TiffField.Planar, 1) == 2 ? Channels : 1;

    public bool IsTiled { get; } = tags.Whole(TiffField.TileWidth, 0) != 0;

    public int BlockWidth => IsTiled ? tags.Whole(TiffField.TileWidth, 0) : Width;

    public int BlockHeight =>
        IsTiled ? tags.Whole(TiffField.TileHeight, 0) : Math.Min(Height, tags.Whole(TiffField.RowsPerStrip, Height));

    public long BlockRowBytes => ((long)BlockWidth * (Channels / Planes) * Bits + 7) / 8;

    public double[] Offsets =>
        field ??= [.. tags.Numbers(TiffField.TileOffsets), .. tags.Numbers(TiffField.StripOffsets)];

    public double[] Sizes => field ??= [.. tags.Numbers(TiffField.TileSizes), .. tags.Numbers(TiffField.StripSizes)];

    /// <summary>The bytes of the whole page, unpacked.</summary>
    public double Bytes => (double)Planes * Height * Math.Ceiling((double)Width * (Channels / Planes) * Bits / 8);

    public ElementType Element =>
        new(
            tags.Whole(TiffField.SampleFormat, 1) switch
            {
                2 => ElementKind.Signed,
                3 => ElementKind.Float,
                _ => ElementKind.Unsigned,
            },
            (Bits + 7) / 8,
            tags.BigEndian
        )
        {
            Precision = Bits,
        };

    public bool Matches(TiffPage other) =>
        (Width, Height, Channels, Photometric) == (other.Width, other.Height, other.Channels, other.Photometric)
        && Element == other.Element;

    /// <summary>The fault if the page cannot be read, or null.</summary>
    public Error? Check(long fileBytes)
    {
        const int MostChannels = 4096;
        if (
            Width < 1
            || Height < 1
            || Channels is < 1 or > MostChannels
            || Bits < 1
            || BlockWidth < 1
            || BlockHeight < 1
        )
            return Damaged;
        if (Unread() is { } feature)
            return Error.New(feature);
        var across = Math.Ceiling((double)Width / BlockWidth);
        var blocks = Planes * across * Math.Ceiling((double)Height / BlockHeight);
        if (Offsets.Length < blocks || (Compression != 1 && Sizes.Length < blocks))
            return Damaged;
        var bandBytes = Planes * across * BlockRowBytes * BlockHeight;
        if (Limits.Implausible(bandBytes, fileBytes) is { } lie)
            return lie;
        return bandBytes > Limits.Bytes || (long)Width * Channels > Limits.Values
            ? Error.New($"a strip may have {Limits.Bytes >> 20} MiB; save the picture with smaller strips or tiles.")
            : null;
    }

    /// <summary>The meaning of the samples. ImageJ's palette is only a look-up table for display.</summary>
    public Colouring Colours(bool isFromImageJ)
    {
        const int Unspecified = 0;
        const int Premultiplied = 1;
        const int Straight = 2;
        var extra = tags.Whole(TiffField.ExtraSamples, Photometric == Rgb ? Straight : Unspecified);
        var mark = tags.Text(TiffField.GdalNoData).Trim();
        return new(Channels, Element.Kind == ElementKind.Float ? 1 : Math.Pow(2, Bits) - 1)
        {
            AreBands = Photometric == Rgb ? Channels > 4 : Channels > 2 || (Channels == 2 && extra == Unspecified),
            HasSpareChannel = Channels == 4 && extra == Unspecified,
            IsPremultiplied = extra == Premultiplied,
            Palette = Photometric == Indexed && !isFromImageJ ? Palette() : null,
            NoData = NumberText.TryParse(mark, '.', out var value) ? Element.Round(value) : null,
        };
    }

    private string? Unread()
    {
        const int LastRealFormat = 4;
        const int MostPackedBits = 32;
        if (TiffCodecs.Unread(Compression) is { } packing)
            return $"TIFF compressed with {packing} is not read; save it with Deflate, LZW or no compression.";
        if ((Photometric, Channels) is not ((WhiteIsZero or BlackIsZero, _) or (Rgb, >= 3) or (Indexed, 1)))
            return $"a TIFF in {ColourSpace()} is not read; save it as grey or RGB.";
        if (tags.Whole(TiffField.SampleFormat, 1) > LastRealFormat)
            return "a TIFF of complex numbers is not read; save its real part.";
        var isKnown =
            Bits % 8 == 0 && Element.IsSupported
            || (Element.Kind == ElementKind.Unsigned && Bits < MostPackedBits && Bits % 8 != 0);
        if (!isKnown || tags.Numbers(TiffField.Bits).Any(bits => bits != Bits))
            return $"a TIFF of {Spelling.Excerpt(string.Join(", ", tags.Numbers(TiffField.Bits)))} bits is not read; save it with 8, 16 or 32 bits.";
        if (Predictor is < 1 or > 3 || (Predictor > 1 && Bits % 8 != 0))
            return $"TIFF's predictor {Predictor} is not read for {Bits} bits; save it without a predictor.";
        return tags.Whole(TiffField.ImageDepth, 1) == 1
            ? null
            : "a volumetric TIFF (ImageDepth) is not read; save each layer as a page.";
    }

    private string ColourSpace() =>
        Photometric switch
        {
            5 => "CMYK",
            6 => "YCbCr",
            8 or 9 or 10 => "L*a*b*",
            _ => $"colour space {Photometric} with {Channels} channels",
        };

    // All reds come first. Some writers store eight bits where sixteen are due.
    private double[] Palette()
    {
        var map = tags.Numbers(TiffField.Palette);
        var count = map.Length / 3;
        var unit = Array.Exists(map, level => level > 255) ? 256 : 1;
        double Level(int channel, int index) => Math.Floor(map[channel * count + index] / unit);
        return
        [
            .. Enumerable
                .Range(0, count)
                .SelectMany(index => new[] { Level(0, index), Level(1, index), Level(2, index), 255 }),
        ];
    }
}
