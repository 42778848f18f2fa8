using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>A coarse level: how it groups the nodes of the level above, its matrix, and how often a visit iterates.</summary>
internal sealed record Level(Aggregates Aggregates, SparseGraph Matrix, bool IteratesTwice);

/// <summary>
/// A grid's matrix and its coarse levels, with only the fixed nodes held. It never changes, so any number of solves
/// may share it. Levels go on until no node has a neighbour left.
/// </summary>
internal sealed unsafe class Hierarchy : ISized
{
    /// <summary>Aggregates stay inside slabs of about this many layers of nodes along the slowest axis.</summary>
    private const int BlockLayers = 16;

    private const int LeastBlock = 1 << 15;

    /// <summary>Each level joins this many blocks of the level above.</summary>
    private const int BlocksJoined = 4;

    /// <summary>The greatest μ of a pair. Above 6 a weak node may join a grain by one edge, and cycles grow by a fifth.</summary>
    private const double PairLimit = 5;

    private const double GreatestPairLimit = 1e6;

    /// <summary>If a level shrinks by less than this, the limit on μ is doubled.</summary>
    private const double LeastShrinking = 2;

    /// <summary>All visits to a level may touch this share of the nodes that those to the level above may.</summary>
    private const double WorkDecay = 0.7;

    // Single precision serves while its rounding errors, magnified by these, stay far below 1.
    private const double SingleAmplification = 1e11;
    private const double SingleAnisotropy = 1e5;
    private const double SingleLeastDiagonal = 1e-14;

    /// <summary>A node's weights may be this much less than its diagonal, and still matter.</summary>
    private const double WeightMargin = 1e3;

    /// <param name="matrix">The matrix.</param>
    /// <param name="fixedNodes">The nodes that every solve holds.</param>
    /// <param name="executor">Runs the loops.</param>
    public Hierarchy(GridMatrix matrix, ReadOnlySpan<int> fixedNodes, Executor executor)
    {
        Matrix = new ScaledMatrix(matrix, executor);
        Fixed = new Padded<bool>(Matrix.Nodes.Volume);
        foreach (var node in fixedNodes)
            Fixed.Start[node] = true;
        Halo.Exchange(Fixed.Start);
        Levels = Coarsen(executor);
        LeastDiagonal = MeasureAmplification(executor, out var amplification);
        Amplification = amplification;
        SuitsSinglePrecision =
            amplification <= SingleAmplification
            && Matrix.Anisotropy <= SingleAnisotropy
            && LeastDiagonal >= SingleLeastDiagonal;
    }

    public ScaledMatrix Matrix { get; }

    public Halo Halo => Matrix.Operator.Halo;

    public Padded<bool> Fixed { get; }

    public Level[] Levels { get; }

    /// <summary>
    /// The most by which an aggregate's nodes, moved one by one, cost more energy than moved together. Rounding errors
    /// in a residual grow by its square root on their way into the solution.
    /// </summary>
    public double Amplification { get; }

    /// <summary>The least diagonal entry that is not zero, on any level.</summary>
    public double LeastDiagonal { get; }

    /// <summary>
    /// The factor in energy by which a cycle may miss an error, for what the coarse levels leave out: the entries of
    /// κ off its diagonal, and contrast beyond the range of their weights.
    /// </summary>
    public double Fidelity => Matrix.Coherence * Math.Min(1, LeastDiagonal / (WeightMargin * SparseGraph.LeastWeight));

    public bool SuitsSinglePrecision { get; }

    public long Bytes
    {
        get
        {
            var bytes = Matrix.Bytes + Fixed.Bytes;
            foreach (var level in Levels)
                bytes += level.Aggregates.Bytes + level.Matrix.Bytes;
            return bytes;
        }
    }

    private Level[] Coarsen(Executor executor)
    {
        var levels = new List<Level>();
        Graph graph = new GridGraph(Matrix, Fixed);
        var blocks = Slabs();
        var visits = 1.0;
        var halo = Halo;
        var work = halo.Ranks.Sum(halo.To - halo.From);
        while (true)
        {
            var isOneBlock = blocks.Length == 2 && !halo.IsShared;
            var rule = new PairingRule(Passes: 3, PairLimit);
            var aggregates = new Aggregates(graph, blocks, rule, executor, halo);
            while (
                isOneBlock && LeastShrinking * aggregates.Count > aggregates.Members && rule.Limit < GreatestPairLimit
            )
            {
                rule = rule with { Limit = 2 * rule.Limit };
                aggregates = new Aggregates(graph, blocks, rule, executor, halo);
            }
            if (aggregates.Count == 0 || (aggregates.Count == graph.Count && isOneBlock))
                return levels.ToArray();
            var coarse = Galerkin.Coarsen(graph, aggregates, executor);
            work *= WorkDecay;
            var twice = 2 * visits * aggregates.Total <= work && halo.Ranks.Any(coarse.GreatestDegree > 0);
            visits *= twice ? 2 : 1;
            levels.Add(new Level(aggregates, coarse, twice));
            graph = coarse;
            halo = aggregates.Halo;
            blocks = aggregates.Gathering is null ? Joined(aggregates.Blocks) : [0, aggregates.Count];
        }
    }

    /// <summary>The first node of each block of this rank's nodes, and last their end.</summary>
    private int[] Slabs()
    {
        var layer = Matrix.Nodes.Volume / Matrix.Nodes[Matrix.Dimension - 1];
        var layers = (Halo.To - Halo.From) / layer;
        var thickness = BlockLayers;
        while ((long)thickness * layer < LeastBlock)
            thickness *= 2;
        var starts = new int[Math.Max(1, (layers + thickness / 2) / thickness) + 1];
        for (var block = 0; block < starts.Length - 1; block++)
            starts[block] = Halo.From + block * thickness * layer;
        starts[^1] = Halo.To;
        return starts;
    }

    private static int[] Joined(int[] blocks)
    {
        var starts = new int[(blocks.Length - 2) / BlocksJoined + 2];
        for (var block = 0; block < starts.Length; block++)
            starts[block] = blocks[Math.Min(block * BlocksJoined, blocks.Length - 1)];
        return starts;
    }

    /// <summary>Returns the least diagonal entry that is not zero, on any level.</summary>
    private double MeasureAmplification(Executor executor, out double amplification)
    {
        // Each node's share of the fine diagonal; a node of the grid's is summed straight into its aggregate.
        var masses = new double[Levels.Length == 0 ? 0 : Levels[0].Matrix.Count];
        var inverses = new double[Tiles.Count(Fixed.Length)];
        Tiles.For(Fixed.Length, executor, (from, count) =>
            inverses[from >> Tiles.Shift] = Matrix.GreatestInverseBound(from, count)
        );
        var greatestInverse = Halo.Ranks.Greatest(ScaledMatrix.Magnitude(inverses));
        amplification = 1;
        for (var depth = 0; depth < Levels.Length; depth++)
        {
            masses = Masses(depth, masses);
            if (Levels[depth].Aggregates.Gathering is not null)
                fixed (double* own = masses)
                    Levels[depth].Aggregates.Gather(own);
            amplification = Math.Max(amplification, GreatestRatio(Levels[depth].Matrix, masses, ref greatestInverse));
        }
        amplification = Halo.Ranks.Greatest(amplification);
        return 1 / Halo.Ranks.Greatest(greatestInverse);
    }

    /// <summary>About the sum of the grid's diagonal over each aggregate of a level, from κ in the cell at each node.</summary>
    [MethodImpl(Jit.Hot)]
    private double[] Masses(int depth, double[] above)
    {
        var aggregates = Levels[depth].Aggregates;
        var masses = new double[aggregates.Count];
        if (depth > 0)
        {
            for (var node = 0; node < above.Length; node++)
                if (aggregates.Parent(node) is >= 0 and var parent)
                    masses[parent] += above[node];
            return masses;
        }
        for (var axis = 0; axis < Matrix.Dimension; axis++)
        {
            var kappa = Matrix.Kappa(axis);
            var factor = 2 * Matrix.Factor(axis);
            for (var node = 0; node < Fixed.Length; node++)
                if (aggregates.Parent(node) is >= 0 and var parent)
                    masses[parent] += factor * kappa[node];
        }
        return masses;
    }

    /// <summary>A part that floats has no diagonal, and may come to be held by the weakest node.</summary>
    [MethodImpl(Jit.Hot)]
    private static double GreatestRatio(SparseGraph matrix, double[] masses, ref double greatestInverse)
    {
        var greatest = 0.0;
        for (var node = 0; node < masses.Length; node++)
        {
            var inverse = matrix.InverseDiagonal(node, damping: 1);
            greatestInverse = Math.Max(greatestInverse, inverse);
            greatest = Math.Max(greatest, masses[node] * (inverse > 0 ? inverse : greatestInverse));
        }
        return greatest;
    }
}
