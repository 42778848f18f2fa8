using BitMiracle.LibTiff.Classic;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>The size and type of a TIFF's current page, and its decoding from strips or tiles.</summary>
internal sealed record TiffPage(
    int Width,
    int Height,
    int Channels,
    int Bits,
    ElementKind Kind,
    Photometric Photometric
)
{
    public static readonly Error Damaged = Error.New("the TIFF file is truncated or damaged.");

    public static int Tag(Tiff tiff, TiffTag tag, int fallback) => tiff.GetField(tag)?[0].ToInt() ?? fallback;

    public static Fin<TiffPage> Describe(Tiff tiff)
    {
        var format = (SampleFormat)Tag(tiff, TiffTag.SAMPLEFORMAT, (int)SampleFormat.UINT);
        var page = new TiffPage(
            Tag(tiff, TiffTag.IMAGEWIDTH, 0),
            Tag(tiff, TiffTag.IMAGELENGTH, 0),
            Tag(tiff, TiffTag.SAMPLESPERPIXEL, 1),
            Tag(tiff, TiffTag.BITSPERSAMPLE, 1),
            format switch
            {
                SampleFormat.INT => ElementKind.Signed,
                SampleFormat.IEEEFP => ElementKind.Float,
                _ => ElementKind.Unsigned,
            },
            (Photometric)Tag(tiff, TiffTag.PHOTOMETRIC, (int)Photometric.MINISBLACK)
        );
        var hasKnownColours =
            (page.Photometric, page.Channels)
            is
                (Photometric.MINISBLACK or Photometric.MINISWHITE, 1 or 2)
                or
                (Photometric.RGB, 3 or 4)
                or
                (Photometric.PALETTE, 1);
        var hasKnownSamples = page.Bits is 1 or 2 or 4
            ? page.Kind == ElementKind.Unsigned
            : page.Bits % 8 == 0 && page.Element.IsSupported;
        return
            hasKnownColours && hasKnownSamples && format <= SampleFormat.VOID && Tag(tiff, TiffTag.IMAGEDEPTH, 1) == 1
            ? page
            : Error.New(
                $"a TIFF of {page.Channels} channels of {page.Bits} bits ({page.Photometric}, {format}) is not read; save it as grey or RGB."
            );
    }

    // The library hands over samples in the machine's byte order.
    private ElementType Element => new(Kind, Bits / 8, !BitConverter.IsLittleEndian);

    /// <summary>Fills <paramref name="samples"/>; false if the data fall short. A strip is a tile as wide as the page.</summary>
    public bool Decode(Tiff tiff, Span<double> samples, int fileBytes)
    {
        var tiled = tiff.IsTiled();
        var rowsPerStrip = (int)Math.Min((uint)Tag(tiff, TiffTag.ROWSPERSTRIP, Height), Height);
        var (width, height) = tiled
            ? (Tag(tiff, TiffTag.TILEWIDTH, 0), Tag(tiff, TiffTag.TILELENGTH, 0))
            : (Width, rowsPerStrip);
        var planes = Tag(tiff, TiffTag.PLANARCONFIG, 1) == (int)PlanarConfig.SEPARATE ? Channels : 1;
        var interleaved = Channels / planes;
        var rowBytes = ((long)width * interleaved * Bits + 7) / 8;
        var blockBytes = (double)rowBytes * height;
        if (
            width < 1
            || height < 1
            || blockBytes > Limits.Bytes
            || Limits.Implausible(blockBytes, fileBytes) is not null
        )
            return false;
        var (buffer, line, block) = (new byte[rowBytes * height], new double[Math.Min(width, Width) * interleaved], 0);
        for (var plane = 0; plane < planes; plane++)
        for (var top = 0; top < Height; top += height)
        for (var left = 0; left < Width; left += width, block++)
        {
            var rows = Math.Min(height, Height - top);
            if (tiff.RawStripSize(block) > fileBytes)
                return false;
            var read = tiled
                ? tiff.ReadEncodedTile(block, buffer, 0, buffer.Length)
                : tiff.ReadEncodedStrip(block, buffer, 0, (int)rowBytes * rows);
            if (read < rowBytes * rows)
                return false;
            for (var row = 0; row < rows; row++)
            {
                Unpack(buffer.AsSpan(row * (int)rowBytes), line);
                var target = samples[(((top + row) * Width + left) * Channels + plane)..];
                for (var i = 0; i < Math.Min(width, Width - left) * interleaved; i++)
                    target[i * planes] = line[i];
            }
        }
        return true;
    }

    private void Unpack(ReadOnlySpan<byte> row, Span<double> line)
    {
        if (Bits >= 8)
            Element.Decode(row, line);
        else
            for (var i = 0; i < line.Length; i++)
                line[i] = Raster.Packed(row, i, Bits);
    }
}
