using Cem.Domain;
using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

/// <summary>Values on a rectangle, bottom row first; NaN where there is none.</summary>
/// <param name="Width">The values in a row.</param>
/// <param name="Values">The values.</param>
/// <param name="IsNodal">Whether the outer values lie on the rectangle's edge, and not half a pixel inside.</param>
internal sealed record Raster(int Width, double[] Values, bool IsNodal)
{
    public int Height => Values.Length / Width;
}

/// <summary>A rectangle of the grid: the whole of a 2D grid, or a section or face of a 3D one.</summary>
/// <param name="Grid">The grid.</param>
/// <param name="Normal">The axis across the plane; 2 in two dimensions.</param>
/// <param name="Level">The plane's node index along that axis. It shows the cells just above, if there are any.</param>
internal sealed record Plane(Grid Grid, int Normal, int Level)
{
    /// <summary>For each axis, the first node of the part that is shown.</summary>
    public int[] From { get; init; } = new int[3];

    /// <summary>For each axis, the last node of the part that is shown.</summary>
    public int[] To { get; init; } = Grid.Cells.Raw();

    /// <summary>Whether its pictures are thinned further, as there are many of them.</summary>
    public bool IsSmall { get; init; }

    private int Horizontal => Normal == 0 ? 1 : 0;

    private int Vertical => Normal == 2 ? 1 : 2;

    // Pictures are thinned to about the pixels that they get on the page, which bounds its size.
    private int MostPixels => (Grid.Dimension == 2 ? 640 : 200) / (IsSmall ? 2 : 1);

    public Axis X => Edge(Horizontal);

    public Axis Y => Edge(Vertical);

    /// <summary>Where a section lies, to follow a title.</summary>
    public string Place =>
        Grid.Dimension == 2 ? "" : $" at {Name(Normal)} = {Numbers.Format(Grid.Coordinate(Normal, Level), "g4")}";

    public static string Name(int axis) => "xyz".Substring(axis, 1);

    /// <summary>The whole grid in 2D; in 3D the three sections through a node, by default the middle one.</summary>
    public static Plane[] Through(Grid grid, int[]? node = null)
    {
        return grid.Dimension == 2 ? [new(grid, 2, 0)] : [Section(0), Section(1), Section(2)];

        Plane Section(int axis) => new(grid, axis, node?[axis] ?? grid.Cells[axis] / 2);
    }

    public Raster AtNodes(Func<int, double> value) => Sample(value, 1);

    public Raster AtCells(Func<int, double> value) => Sample(value, 0);

    /// <summary>The field at the centres of the cells that are shown.</summary>
    public Raster AtCells(Field field)
    {
        var across = Array.ConvertAll(Shown(Horizontal, 0), cell => Grid.Coordinate(Horizontal, cell + 0.5));
        var up = Array.ConvertAll(Shown(Vertical, 0), cell => Grid.Coordinate(Vertical, cell + 0.5));
        var level = Grid.Coordinate(Normal, Layer(0) + 0.5);
        var values = new double[across.Length * up.Length];
        for (var j = 0; j < up.Length; j++)
        {
            var row = values.AsSpan(j * across.Length, across.Length);
            if (Normal == 2)
                field.Sample(Grid, across, up[j], level, row);
            else if (Normal == 1)
                field.Sample(Grid, across, level, up[j], row);
            else
                for (var i = 0; i < row.Length; i++)
                    row[i] = field.At(Grid, level, across[i], up[j]);
        }
        return new(across.Length, values, IsNodal: false);
    }

    /// <summary>Picks <paramref name="of"/> evenly spread entries from all, the first and the last among them.</summary>
    public static int Spread(int index, int of, int count) =>
        of == 1 ? 0 : (int)((long)index * (count - 1) * 2 / (of - 1) + 1) / 2;

    private Raster Sample(Func<int, double> value, int extra)
    {
        var columns = Shown(Horizontal, extra);
        var rows = Shown(Vertical, extra);
        int[] strides = [1, Grid.Cells[0] + extra, (Grid.Cells[0] + extra) * (Grid.Cells[1] + extra)];
        var values = new double[columns.Length * rows.Length];
        for (var j = 0; j < rows.Length; j++)
        {
            var start = Layer(extra) * strides[Normal] + rows[j] * strides[Vertical];
            for (var i = 0; i < columns.Length; i++)
                values[j * columns.Length + i] = value(start + columns[i] * strides[Horizontal]);
        }
        return new(columns.Length, values, IsNodal: extra == 1);
    }

    /// <summary>The indices that get a pixel along an axis; <paramref name="extra"/> is 1 for nodes and 0 for cells.</summary>
    private int[] Shown(int axis, int extra)
    {
        var count = To[axis] - From[axis] + extra;
        var indices = new int[Math.Min(count, MostPixels)];
        for (var i = 0; i < indices.Length; i++)
            indices[i] = From[axis] + Spread(i, indices.Length, count);
        return indices;
    }

    private int Layer(int extra) => Grid.Dimension == 2 ? 0 : Math.Min(Level, Grid.Cells[Normal] - 1 + extra);

    private Axis Edge(int axis) =>
        Axis.Linear(Name(axis), Grid.Coordinate(axis, From[axis]), Grid.Coordinate(axis, To[axis]));
}
