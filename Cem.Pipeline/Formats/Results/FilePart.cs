using System.Runtime.InteropServices;
using Cem.Domain;

namespace Cem.Pipeline.Formats.Results;

/// <summary>A file that all the ranks write together, section by section.</summary>
internal interface ISharedFile
{
    /// <summary>Goes to this rank's place in the next section, after the shares of the ranks before it.</summary>
    void BeginShare(long bytes);

    /// <summary>A section that the first rank alone writes.</summary>
    void WriteOnce(ReadOnlySpan<byte> bytes);
}

/// <summary>What one rank writes of a file on a grid: its own layers if the file is shared, and else all that it has.</summary>
internal sealed class FilePart(Stream stream, Grid grid)
{
    private const int ValuesPerWrite = 1 << 16;

    private readonly GridSlab? slab = stream is ISharedFile ? grid.Slab : null;

    /// <summary>The grid that the whole file describes.</summary>
    public Grid Described => slab?.Whole ?? grid;

    /// <summary>The rows of nodes, along x, that this rank writes.</summary>
    public Range NodeRows => Rows(extra: 1, slab?.HasUpper == true ? 1 : 0);

    /// <summary>The rows of cells, likewise.</summary>
    public Range CellRows => Rows(extra: 0, 0);

    public void WriteOnce(ReadOnlySpan<byte> bytes)
    {
        if (stream is ISharedFile shared)
            shared.WriteOnce(bytes);
        else
            stream.Write(bytes);
    }

    /// <summary>The stream, ready for this many bytes of this rank's.</summary>
    public Stream Share(long bytes)
    {
        (stream as ISharedFile)?.BeginShare(bytes);
        return stream;
    }

    /// <summary>Writes this rank's nodal values as they lie in memory.</summary>
    public void WriteNodal(ReadOnlySpan<double> nodal)
    {
        var width = grid.Cells[0] + 1;
        var own = nodal[(NodeRows.Start.Value * width)..(NodeRows.End.Value * width)];
        Share((long)sizeof(double) * own.Length);
        for (var start = 0; start < own.Length; start += ValuesPerWrite)
            stream.Write(MemoryMarshal.AsBytes(own.Slice(start, Math.Min(ValuesPerWrite, own.Length - start))));
    }

    private Range Rows(int extra, int upperGhosts)
    {
        var rowsPerLayer = grid.Dimension == 3 ? grid.Cells[1] + extra : 1;
        var first = slab?.HasLower == true ? 1 : 0;
        return (first * rowsPerLayer)..((grid.Cells[^1] + extra - upperGhosts) * rowsPerLayer);
    }
}
