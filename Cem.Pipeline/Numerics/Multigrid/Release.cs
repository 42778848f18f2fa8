using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>
/// About the energy norm of what would move if held nodes were let go. Each aggregate round them, on every level,
/// counts with its net force over the stiffness that it has when nothing but the fixed nodes is held.
/// </summary>
internal static unsafe class Release
{
    /// <summary>What forces on these nodes would move. Only positive ones count: a node that presses need not hold its neighbour.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Pulled(Hierarchy hierarchy, ReadOnlySpan<int> nodes, ReadOnlySpan<double> pulls)
    {
        using var scratch = Scratch.Open();
        var energy = 0.0;
        for (var i = 0; i < nodes.Length; i++)
            if (pulls[i] > 0)
                energy += pulls[i] * pulls[i] / hierarchy.Matrix.Bound(nodes[i]);
        if (!hierarchy.Halo.Ranks.Any(energy > 0))
            return 0;
        for (var depth = 0; depth < hierarchy.Levels.Length; depth++)
        {
            var (aggregates, matrix, _) = hierarchy.Levels[depth];
            var net = new SparseSum(scratch, matrix.Count);
            for (var i = 0; i < nodes.Length; i++)
                if (pulls[i] > 0 && aggregates.Parent(nodes[i]) is >= 0 and var parent)
                    net.Add(parent, pulls[i]);
            for (var i = 0; i < net.Count; i++)
                energy +=
                    Share(hierarchy, aggregates)
                    * net.Values[i]
                    * net.Values[i]
                    * matrix.InverseDiagonal(net.Keys[i], damping: 1);
            nodes = new(net.Keys, net.Count);
            pulls = new(net.Values, net.Count);
            if (aggregates.Gathering is null)
                continue;
            nodes = aggregates.Ranks.Joined(nodes);
            pulls = aggregates.Ranks.Joined(pulls);
        }
        return Math.Sqrt(hierarchy.Halo.Ranks.Sum(energy));
    }

    /// <summary>
    /// What the residual round these nodes would move, which is the error of their forces. On a stiff grain a tiny
    /// error in u is a large one in the force, and the energy norm does not show it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static double Unexplained(Hierarchy hierarchy, ReadOnlySpan<int> nodes, double* residual, Executor executor)
    {
        using var scratch = Scratch.Open();
        var energy = 0.0;
        for (
            var depth = 0;
            depth < hierarchy.Levels.Length && hierarchy.Levels[depth].Aggregates.Ranks.Any(!nodes.IsEmpty);
            depth++
        )
        {
            var (aggregates, matrix, _) = hierarchy.Levels[depth];
            var net = Restricted(aggregates, residual, scratch.Take(matrix.Count), executor);

            // The residual of a held node is its force, and no error.
            var forces = new SparseSum(scratch, matrix.Count);
            foreach (var node in nodes)
                if (aggregates.Parent(node) is >= 0 and var parent)
                    forces.Add(parent, depth == 0 ? residual[node] : 0);
            for (var i = 0; i < forces.Count; i++)
            {
                var error = net[forces.Keys[i]] -= forces.Values[i];
                energy +=
                    Share(hierarchy, aggregates) * error * error * matrix.InverseDiagonal(forces.Keys[i], damping: 1);
            }
            nodes = new(forces.Keys, forces.Count);
            residual = net;
            if (aggregates.Gathering is null)
                continue;
            nodes = aggregates.Ranks.Joined(nodes);
            aggregates.Gather(net);
        }
        return Math.Sqrt(hierarchy.Halo.Ranks.Sum(energy));
    }

    /// <summary>A level that every rank repeats counts once.</summary>
    private static double Share(Hierarchy hierarchy, Aggregates aggregates) =>
        (double)aggregates.Ranks.Count / hierarchy.Halo.Ranks.Count;

    private static double* Restricted(Aggregates aggregates, double* fine, double* coarse, Executor executor)
    {
        Tiles.For(aggregates.Count, executor, (from, count) => aggregates.Restrict(fine, from, count, coarse));
        return coarse;
    }
}
