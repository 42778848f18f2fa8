using System.Runtime.CompilerServices;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>The samples of a page, of which one band of strips or tiles is unpacked at a time.</summary>
/// <param name="stream">The file, which is disposed with the reader.</param>
/// <param name="page">A page that has been checked.</param>
/// <param name="shift">How far the data lie beyond those of <paramref name="page"/>, in a stack that lists only its first.</param>
internal sealed class TiffSamples(Stream stream, TiffPage page, long shift) : RowElements(page.Width * page.Channels)
{
    private readonly ElementType element = page.Element;
    private readonly int planes = page.Planes;
    private readonly int blockWidth = page.BlockWidth;
    private readonly int blockHeight = page.BlockHeight;
    private readonly int rowBytes = (int)page.BlockRowBytes;
    private readonly double[] line = new double[Math.Min(page.BlockWidth, page.Width) * (page.Channels / page.Planes)];
    private readonly List<byte[]?> band = [];
    private int bandIndex = -1;

    private int Across => (page.Width - 1) / blockWidth + 1;

    protected override void Release() => stream.Dispose();

    protected override Error? Decode(int row, Span<double> values)
    {
        if (row / blockHeight != bandIndex && Load(row / blockHeight) is { } fault)
            return fault;
        for (var block = 0; block < band.Count; block++)
        {
            var (plane, column) = Math.DivRem(block, Across);
            var left = column * blockWidth;
            var count = Math.Min(blockWidth, page.Width - left) * (page.Channels / planes);
            var target = values[(left * page.Channels + plane)..];
            var decoded = planes == 1 ? target[..count] : line.AsSpan(0, count);
            if (band[block] is { } bytes)
                Unpack(bytes.AsSpan(row % blockHeight * rowBytes), decoded);
            else
                decoded.Fill(page.Colours(isFromImageJ: true).NoData ?? 0);
            for (var i = 0; planes > 1 && i < count; i++)
                target[i * planes] = line[i];
        }
        return null;
    }

    private Error? Load(int index)
    {
        bandIndex = index;
        band.Clear();
        var down = (page.Height - 1) / blockHeight + 1;
        var rows = page.IsTiled ? blockHeight : Math.Min(blockHeight, page.Height - index * blockHeight);
        for (var plane = 0; plane < planes; plane++)
        for (var column = 0; column < Across; column++)
        {
            var block = (plane * down + index) * Across + column;
            // GDAL leaves out blocks that hold no data.
            if (page.Offsets[block] == 0 && page.Sizes.ElementAtOrDefault(block) == 0)
            {
                band.Add(null);
                continue;
            }
            var size = page.Compression == 1 ? rows * rowBytes : (long)page.Sizes[block];
            if (
                TiffCodecs
                    .Unpack(stream.At((long)page.Offsets[block] + shift).Take(size), page, rows)
                    .Failed(out var bytes, out var error)
            )
                return error;
            band.Add(bytes);
        }
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unpack(ReadOnlySpan<byte> row, Span<double> values)
    {
        var bits = page.Bits;
        if (bits % 8 == 0)
        {
            element.Decode(row, values);
            return;
        }
        for (var i = 0; i < values.Length; i++)
        {
            var end = (i + 1L) * bits;
            var covering = ElementType.Bits(row[(int)((end - bits) / 8)..(int)((end + 7) / 8)], bigEndian: true);
            values[i] = (covering >> (int)(-end & 7)) & ((1UL << bits) - 1);
        }
    }
}
