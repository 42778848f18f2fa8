using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>How many eigenvectors a cell keeps, judged from its eigenvalues.</summary>
/// <param name="Named">The user's number, if any.</param>
/// <param name="Unit">The least positive eigenvalue of a homogeneous cell.</param>
/// <param name="Dimension">2 or 3.</param>
/// <param name="FineCells">The number of solid fine cells in the coarse one.</param>
internal sealed record EigenvectorCount(int? Named, double Unit, int Dimension, int FineCells)
{
    /// <summary>The most that are chosen for a cell, unless a cluster reaches further.</summary>
    public const int MostChosen = 24;

    /// <summary>An eigenvalue under this many units is zero but for rounding.</summary>
    private const double ZeroEigenvalue = 1e-12;

    // Eigenvalues within these relative distances form a cluster, or are equal.
    private const double ClusterRatio = 1.05;
    private const double TieDistance = 1e-8;

    public bool HasVoids { get; init; }

    /// <summary>A homogeneous square or cube keeps four eigenvectors, and each inclusion or channel adds about one.</summary>
    private double Threshold => Unit * (Dimension == 2 ? 2.5 : 1.5);

    [MethodImpl(Jit.Hot)]
    public int Kept(double[] values)
    {
        if (Named is { } named)
            return named;

        // Voids may cut a cell into pieces, and each needs its constant.
        var count = 1;
        while (count < values.Length && values[count] < ZeroEigenvalue * Unit && HasVoids)
            count++;
        var pieces = count;
        var most = Math.Max(pieces, Math.Clamp(FineCells / 3, 1, MostChosen));
        while (count < values.Length && count < most && values[count] < Threshold)
            count++;

        // Move to a gap: upwards while there is room, and else back down.
        var wanted = count;
        while (count < values.Length && count <= most && InCluster(values, count))
            count++;
        if (count > most)
            for (count = wanted; count > pieces && InCluster(values, count); )
                count--;
        return count;
    }

    /// <summary>The eigenvalues that tie with the last one kept, from the first up to the first that does not.</summary>
    [MethodImpl(Jit.Hot)]
    public (int From, int To) Ties(double[] values, int kept)
    {
        var from = Math.Min(kept, values.Length) - 1;
        var to = kept;
        while (from > 0 && Tie(values, from))
            from--;
        while (to < values.Length && Tie(values, to))
            to++;
        return (from, to);
    }

    private static bool InCluster(double[] values, int index) => values[index] < ClusterRatio * values[index - 1];

    private bool Tie(double[] values, int index) =>
        values[index] - values[index - 1] <= TieDistance * values[index] + ZeroEigenvalue * Unit;
}
