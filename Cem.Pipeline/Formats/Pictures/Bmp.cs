using System.Runtime.CompilerServices;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Windows and OS/2 bitmaps: a header, perhaps a palette, and rows padded to four bytes, usually from the bottom up.</summary>
internal sealed record Bmp(int Width, int Height, int Bits, long DataStart)
{
    private const int FileHeaderBytes = 14;
    private const int CoreHeaderBytes = 12;
    private const int InfoHeaderBytes = 40;

    private enum Packing
    {
        None,
        Runs8,
        Runs4,
        Masks,
        MasksWithAlpha = 6,
    }

    private bool IsTopDown { get; init; }

    /// <summary>The bits of red, green, blue and perhaps alpha; empty if there is a palette.</summary>
    private uint[] Masks { get; init; } = [];

    private long RowBytes => ((long)Width * Bits + 31) / 32 * 4;

    private static Error Damaged => Error.New("the BMP file is damaged.");

    public static bool Recognises(byte[] head) =>
        head is [(byte)'B', (byte)'M', ..]
        && head.Length > FileHeaderBytes + 4
        && BitConverter.ToInt32(head, FileHeaderBytes) is 12 or 40 or 52 or 56 or 64 or 108 or 124;

    public static Fin<StoredArray> Describe(InputFile file, FieldFileOptions options)
    {
        using var stream = file.Open();
        long Next(int size) => stream.Number(size, bigEndian: false);
        var dataStart = stream.At(FileHeaderBytes - 4).Number(4, bigEndian: false);
        var headerBytes = Next(4);
        var isCore = headerBytes == CoreHeaderBytes;
        var width = (int)Next(isCore ? 2 : 4);
        var height = (int)Next(isCore ? 2 : 4);
        var bits = (int)(Next(4) >> 16);
        var packing = isCore ? Packing.None : (Packing)Next(4);
        if (!Enum.IsDefined(packing))
            return Error.New("a BMP that holds a JPEG, a PNG or another packing is not read; save it uncompressed.");
        if (width < 1 || height is 0 or int.MinValue || bits is not (1 or 2 or 4 or 8 or 16 or 24 or 32))
            return Damaged;
        var bmp = new Bmp(width, Math.Abs(height), bits, dataStart)
        {
            IsTopDown = height < 0,
            Masks = bits > 8 ? ReadMasks(stream, packing, bits, headerBytes) : [],
        };
        var colours =
            bits > 8
                ? new Colouring(bmp.Masks.Length, 255)
                : new(1, 255) { Palette = ReadPalette(stream.At(FileHeaderBytes + headerBytes), bmp, isCore ? 3 : 4) };
        var view = View.LastFastest([bmp.Height, width]);
        return bmp.Locate(file, packing)
            .Map(open =>
                new Picture($"{bits}-bit BMP", "uint8", view, _ => new(colours, () => open())).ToArray(options)
            );
    }

    private static uint[] ReadMasks(Stream stream, Packing packing, int bits, long headerBytes)
    {
        const int LeastHeaderWithAlpha = 56;
        if (packing is not (Packing.Masks or Packing.MasksWithAlpha))
            return bits == 16 ? [0x7C00, 0x3E0, 0x1F] : [0xFF0000, 0xFF00, 0xFF];
        stream.At(FileHeaderBytes + InfoHeaderBytes);
        var count = packing == Packing.MasksWithAlpha || headerBytes >= LeastHeaderWithAlpha ? 4 : 3;
        uint[] masks = [.. Enumerable.Range(0, count).Select(_ => (uint)stream.Number(4, bigEndian: false))];
        return masks is [_, _, _, 0] ? masks[..3] : masks;
    }

    private static double[] ReadPalette(Stream stream, Bmp bmp, int entryBytes)
    {
        var count = Math.Min(1 << bmp.Bits, (bmp.DataStart - stream.Position) / entryBytes);
        return
        [
            .. stream
                .Take(count * entryBytes)
                .Chunk(entryBytes)
                .SelectMany(entry => new double[] { entry[2], entry[1], entry[0], 255 }),
        ];
    }

    private Fin<Func<ElementReader>> Locate(InputFile file, Packing packing)
    {
        var needed = DataStart + (double)RowBytes * Height;
        if (packing is not (Packing.Runs8 or Packing.Runs4))
            return needed <= file.Length
                ? Opener(file)
                : Limits.Truncated($"a picture of {Width} x {Height}", needed, file.Length);
        if (Bits != (packing == Packing.Runs8 ? 8 : 4))
            return Damaged;
        if (Limits.Implausible(needed, file.Length) is { } lie)
            return lie;
        var plain = this with { Bits = 8, DataStart = 0 };
        return Limits
            .Count(Height, plain.RowBytes)
            .Bind(_ => Expand(file, (int)plain.RowBytes))
            .Map(rows => plain.Opener(file.Holding(rows)));
    }

    private Func<ElementReader> Opener(InputFile file) => () => new Rows(this, file.Open());

    // A pair is a count and a pixel. After a count of 0 comes the end of a row or of all, a jump, or pixels as they are.
    private Fin<byte[]> Expand(InputFile file, int rowBytes)
    {
        using var stream = file.Open().At(DataStart);
        var rows = new byte[rowBytes * Height];
        var x = 0;
        var y = 0;
        void Put(byte[] pixels, int count)
        {
            for (var i = 0; i < count; i++, x++)
                if (x < Width && y < Height)
                    rows[y * rowBytes + x] = (byte)Picture.Packed(pixels, i % (pixels.Length * 8 / Bits), Bits);
        }
        while (y <= Height && x <= Width + byte.MaxValue)
        {
            switch (stream.Take(2))
            {
                case [> 0 and var count, var pixel]:
                    Put([pixel], count);
                    break;
                case [_, 0]:
                    (x, y) = (0, y + 1);
                    break;
                case [_, 1]:
                    return rows;
                case [_, 2]:
                    (x, y) = (x + stream.Take(1)[0], y + stream.Take(1)[0]);
                    break;
                case [_, var count]:
                    Put(stream.Take((count * Bits + 15) / 16 * 2), count);
                    break;
            }
        }
        return Damaged;
    }

    private sealed class Rows(Bmp bmp, Stream stream) : RowElements(bmp.Width * Math.Max(1, bmp.Masks.Length))
    {
        protected override void Release() => stream.Dispose();

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override Error? Decode(int row, Span<double> values)
        {
            var bytes = stream
                .At(bmp.DataStart + (bmp.IsTopDown ? row : bmp.Height - 1 - row) * bmp.RowBytes)
                .Take(bmp.RowBytes);
            var masks = bmp.Masks;
            for (var x = 0; x < bmp.Width && masks.Length == 0; x++)
                values[x] = Picture.Packed(bytes, x, bmp.Bits);
            for (var x = 0; x < bmp.Width && masks.Length > 0; x++)
            {
                var pixel = (uint)ElementType.Bits(bytes.AsSpan(x * (bmp.Bits / 8), bmp.Bits / 8), bigEndian: false);
                for (var channel = 0; channel < masks.Length; channel++)
                    values[x * masks.Length + channel] = Math.Round(
                        255.0 * (pixel & masks[channel]) / Math.Max(1, masks[channel])
                    );
            }
            return null;
        }
    }
}
