namespace Cem.Pipeline.Solvers;

/// <summary>The size of a nested dissection, in doubles.</summary>
/// <param name="Factor">What the factor holds.</param>
/// <param name="Work">What the stack holds while it is computed.</param>
internal sealed record DissectionSize(double Factor, double Work)
{
    /// <summary>A box is cut while it is this many leaves wide.</summary>
    private const double LeastCut = 1.5;

    /// <summary>The level whose boxes are condensed on several threads at once, each with a stack of its own.</summary>
    private const int ParallelLevel = 2;

    /// <summary>The objects that describe a condensed cell.</summary>
    private const double CellOverhead = 60;

    public double Total => Factor + Work;

    /// <summary>Each level's boxes are taken as alike, with the mean number of sides that are cuts or are kept.</summary>
    /// <param name="extent">The box's width along each axis.</param>
    /// <param name="leaf">The width at which cutting stops.</param>
    /// <param name="keptSides">A bit for each side whose nodes are not eliminated.</param>
    public static DissectionSize Of(double[] extent, double leaf, int keptSides)
    {
        var box = (double[])extent.Clone();
        var pieces = Array.ConvertAll(extent, _ => 1.0);
        var factor = 0.0;
        var work = 0.0;
        for (var level = 0; ; level++)
        {
            var volume = Volume(box, 0);
            var boundary = 0.0;
            var longest = 0;
            for (var axis = 0; axis < box.Length; axis++)
            {
                var meanSides = (2 * (pieces[axis] - 1) + ProblemSize.SidesAlong(keptSides, axis)) / pieces[axis];
                boundary += volume / box[axis] * meanSides;
                longest = box[axis] > box[longest] ? axis : longest;
            }
            work += boundary * boundary * (level == ParallelLevel ? 4 : 2);
            if (box[longest] < LeastCut * leaf)
                return new DissectionSize(factor, work);
            var pivots = volume / box[longest];
            factor += Volume(pieces, 0) * pivots * (pivots + boundary);
            box[longest] /= 2;
            pieces[longest] *= 2;
        }
    }

    /// <summary>The doubles that a cell holds once it is condensed onto its surface, with this many auxiliary functions.</summary>
    public static double OfCell(double[] extent, double functions, double leaf = 2)
    {
        var nodes = Volume(extent, 1);
        var surface = nodes - Volume(extent, -1);
        var allSides = (1 << 2 * extent.Length) - 1;
        return surface * surface
            + 2 * nodes * functions
            + Of(extent, Math.Max(1, leaf), allSides).Factor
            + CellOverhead;
    }

    private static double Volume(double[] widths, int margin)
    {
        var volume = 1.0;
        foreach (var width in widths)
            volume *= width + margin;
        return volume;
    }
}
