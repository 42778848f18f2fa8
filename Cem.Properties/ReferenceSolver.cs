using MathNet.Numerics.LinearAlgebra;

namespace Cem.Properties;

/// <summary>The fine-grid solution of a textbook assembly with upper bounds only, by plain pivoting and elimination.</summary>
internal static class ReferenceSolver
{
    /// <summary>Changing every wrong node at once can cycle. After this many tries only the first changes, which cannot.</summary>
    private const int BlockPivots = 30;

    private const int MostPivots = 5000;

    /// <summary>A smaller violation, relative to the greatest |u|, is taken for rounding.</summary>
    private const double Rounding = 1e-13;

    /// <summary>The solution, which does not depend on the <paramref name="guess"/> at its active set.</summary>
    public static Vector<double> Solve(Textbook textbook, IReadOnlySet<int> guess)
    {
        // A part that only contact holds needs a node to start from.
        HashSet<int> active = [.. guess, .. textbook.Gaps.Keys.Where(textbook.Floating.Contains)];
        for (var pivot = 0; pivot < MostPivots; pivot++)
        {
            var u = textbook.Solve(active.Select(node => (node, textbook.Gaps[node])));
            var forces = textbook.Load - textbook.Matrix * u;
            var slack = Rounding * u.InfinityNorm();
            bool IsWrong(int node) =>
                active.Contains(node)
                    ? forces[node] < -slack * textbook.Matrix[node, node]
                    : u[node] > textbook.Gaps[node] + slack;
            int[] wrong = [.. textbook.Gaps.Keys.Where(IsWrong).Order()];
            if (wrong.Length == 0)
                return u;
            active.SymmetricExceptWith(pivot < BlockPivots ? wrong : wrong[..1]);
        }
        throw new InvalidOperationException("The reference solver did not end.");
    }

    /// <summary>Gaussian elimination within a band, in place. A general dense solve would take seconds a problem.</summary>
    public static double[] Eliminate(double[][] rows, double[] load, int band)
    {
        var size = load.Length;
        for (var pivot = 0; pivot < size; pivot++)
        {
            var end = Math.Min(size, pivot + band + 1);
            for (var row = pivot + 1; row < end; row++)
            {
                var factor = rows[row][pivot] / rows[pivot][pivot];
                for (var column = pivot; column < end && factor != 0; column++)
                    rows[row][column] -= factor * rows[pivot][column];
                load[row] -= factor * load[pivot];
            }
        }
        for (var row = size - 1; row >= 0; row--)
        {
            for (var column = row + 1; column < Math.Min(size, row + band + 1); column++)
                load[row] -= rows[row][column] * load[column];
            load[row] /= rows[row][row];
        }
        return load;
    }
}
