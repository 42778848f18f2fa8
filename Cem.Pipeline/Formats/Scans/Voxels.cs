using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>What the headers of volumes have in common.</summary>
internal static class Voxels
{
    private const int MostAxes = 8;

    /// <summary>The lengths that a header gives under <paramref name="key"/>, with the number of channels last.</summary>
    public static Fin<int[]> Lengths(string key, double[] lengths, double channels = 1) =>
        lengths.Length is > 0 and <= MostAxes && lengths.Append(channels).All(double.IsInteger)
            ? Limits.Lengths([.. lengths.Append(channels).Select(length => (long)length)])
            : Error.New($"its header is truncated or damaged: {key} must give a whole number for each axis.");

    /// <summary>Cells with x fastest and their channels together. A fourth axis counts frames.</summary>
    public static Fin<View> Layout(string key, double[] cells, double[] spacing, double channels) =>
        Lengths(key, cells, channels)
            .Map(lengths => View.OfVoxels(lengths[..^1], [.. spacing.Select(size => (double?)size)], lengths[^1]))
            .Map(view => cells.Length == 4 ? view.Change(0, axis => axis with { Role = AxisRole.Frame }) : view);

    /// <summary>A warning if the directions of the axes, as the rows of a matrix, are not those of x, y and z.</summary>
    public static string? Turned(double[] matrix)
    {
        const double Slant = 1e-4;
        var size = (int)Math.Sqrt(matrix.Length);
        bool IsAligned(double[] row, int axis) =>
            row.Where((_, other) => other != axis).All(entry => Math.Abs(entry) < Slant * row[axis]);
        return
            size < 2 || (size * size == matrix.Length && matrix.Chunk(size).Select(IsAligned).All(aligned => aligned))
            ? null
            : "its header turns or mirrors the axes in space, which was not applied; the stored order was kept, and axes can change it.";
    }
}
