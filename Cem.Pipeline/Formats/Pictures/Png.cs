using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Text;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>
/// PNG of every colour type and depth. Picture libraries give colours for display, whereas a medium needs the stored
/// numbers: palette indices, and all sixteen bits.
/// </summary>
internal static class Png
{
    private const int PaletteType = 3;

    private static readonly Error Damaged = Error.New("the PNG file is damaged.");

    private sealed record Header(int Width, int Height, int Bits, int Channels);

    /// <summary>The pixels that one pass of the interlacing holds.</summary>
    private sealed record Pass(int Left, int Top, int Across, int Down)
    {
        public int Columns(Header header) => (header.Width - Left + Across - 1) / Across;

        public int Rows(Header header) => Columns(header) == 0 ? 0 : (header.Height - Top + Down - 1) / Down;

        public long RowBytes(Header header) => ((long)Columns(header) * header.Channels * header.Bits + 7) / 8;
    }

    public static Fin<StoredArray> Describe(InputFile file, FieldFileOptions options)
    {
        if (file.ReadAll().Bind(Chunks).Failed(out var chunks, out var error))
            return error;
        byte[] Chunk(string name) => chunks.TryGetValue(name, out var content) ? content.ToArray() : [];
        if (Chunk("IHDR") is not [_, _, _, _, _, _, _, _, var bits, var type, 0, 0, <= 1 and var interlace] fields)
            return Damaged;
        var channels = (type, bits) switch
        {
            (0, 1 or 2 or 4 or 8 or 16) or (PaletteType, 1 or 2 or 4 or 8) => 1,
            (4, 8 or 16) => 2,
            (2, 8 or 16) => 3,
            (6, 8 or 16) => 4,
            _ => 0,
        };
        var width = BinaryPrimitives.ReadUInt32BigEndian(fields);
        var height = BinaryPrimitives.ReadUInt32BigEndian(fields.AsSpan(4));
        if (Limits.Count([height, width, channels]).Failed(out var count, out error))
            return channels == 0 ? Damaged : error;
        var header = new Header((int)width, (int)height, bits, channels);
        Pass[] passes =
            interlace == 0
                ? [new(0, 0, 1, 1)]
                :
                [
                    new(0, 0, 8, 8),
                    new(4, 0, 8, 8),
                    new(0, 4, 4, 8),
                    new(2, 0, 4, 4),
                    new(0, 2, 2, 4),
                    new(1, 0, 2, 2),
                    new(0, 1, 1, 2),
                ];
        var size = passes.Sum(pass => pass.Rows(header) * (1 + pass.RowBytes(header)));
        if (Limits.Implausible(size, file.Length) is { } lie)
            return lie;
        var transparency = Chunk("tRNS");
        var hasKey = type is 0 or 2 && transparency.Length == 2 * channels;
        var colours = new Colouring(channels, (1 << bits) - 1)
        {
            Palette = type == PaletteType ? Palette(Chunk("PLTE"), transparency) : null,
            Key = hasKey ? new ElementType(ElementKind.Unsigned, 2, BigEndian: true).Decode(transparency) : null,
        };
        Fin<ElementReader> Open() =>
            Compression
                .Take(new ZLibStream(new MemoryStream(Chunk("IDAT")), CompressionMode.Decompress), size)
                .Bind<ElementReader>(rows =>
                    Decode(rows, header, passes, count) is { } samples ? new MemoryElements<ushort>(samples) : Damaged
                );
        var depth = type == PaletteType ? "uint8" : $"uint{bits}";
        return new Picture($"{bits}-bit PNG", depth, View.LastFastest([header.Height, header.Width]), _ =>
            new(colours, Open)
        )
            .ToArray(options)
            .Warn(chunks.ContainsKey("acTL") ? "it is an animation, of which only the first picture was read." : null);
    }

    /// <summary>The content of the chunks of each name, joined.</summary>
    private static Fin<Dictionary<string, MemoryStream>> Chunks(byte[] bytes)
    {
        Dictionary<string, MemoryStream> chunks = [];
        for (var position = 8; !chunks.ContainsKey("IEND"); )
        {
            var rest = bytes.AsSpan(Math.Min(position, bytes.Length));
            var length = rest.Length < 12 ? 0L : BinaryPrimitives.ReadUInt32BigEndian(rest);
            if (12 + length > rest.Length)
                return Limits.Truncated("a chunk", 12 + length, rest.Length);
            var chunk = rest.Slice(4, 4 + (int)length);
            if (Crc32.Of(chunk) != BinaryPrimitives.ReadUInt32BigEndian(rest[(4 + chunk.Length)..]))
                return Error.New("the PNG file is damaged: a checksum is wrong.");
            var name = Encoding.Latin1.GetString(chunk[..4]);
            chunks.TryAdd(name, new());
            chunks[name].Write(chunk[4..]);
            position += 8 + chunk.Length;
        }
        return chunks;
    }

    private static double[] Palette(byte[] colours, byte[] alphas) =>
        [
            .. Enumerable
                .Range(0, colours.Length / 3)
                .SelectMany(index =>
                    new double[]
                    {
                        colours[3 * index],
                        colours[3 * index + 1],
                        colours[3 * index + 2],
                        index < alphas.Length ? alphas[index] : 255,
                    }
                ),
        ];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ushort[]? Decode(Span<byte> data, Header header, Pass[] passes, int count)
    {
        var samples = new ushort[count];
        var channels = header.Channels;
        foreach (var pass in passes)
        {
            var length = (int)pass.RowBytes(header);
            var perRow = pass.Columns(header) * channels;
            Span<byte> above = new byte[length];
            for (var line = 0; line < pass.Rows(header); line++, data = data[(1 + length)..])
            {
                var row = data.Slice(1, length);
                if (data[0] > 4)
                    return null;
                Unfilter(data[0], row, above, Math.Max(1, channels * header.Bits / 8));
                var first = (pass.Top + line * pass.Down) * header.Width + pass.Left;
                for (var i = 0; i < perRow; i++)
                    samples[(first + i / channels * pass.Across) * channels + i % channels] = (ushort)(
                        header.Bits == 16 ? row[2 * i] << 8 | row[2 * i + 1] : Picture.Packed(row, i, header.Bits)
                    );
                above = row;
            }
        }
        return samples;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Unfilter(int filter, Span<byte> row, ReadOnlySpan<byte> above, int pixelBytes)
    {
        for (var i = 0; i < row.Length; i++)
        {
            var (left, corner) = i < pixelBytes ? (0, 0) : (row[i - pixelBytes], above[i - pixelBytes]);
            row[i] += (byte)(
                filter switch
                {
                    0 => 0,
                    1 => left,
                    2 => above[i],
                    3 => (left + above[i]) / 2,
                    _ => Paeth(left, above[i], corner),
                }
            );
        }
    }

    // The neighbour nearest to left + up − corner; ties go in that order.
    private static int Paeth(int left, int up, int corner)
    {
        var toLeft = Math.Abs(up - corner);
        var toUp = Math.Abs(left - corner);
        var toCorner = Math.Abs(left + up - 2 * corner);
        return toLeft <= toUp && toLeft <= toCorner ? left
            : toUp <= toCorner ? up
            : corner;
    }
}
