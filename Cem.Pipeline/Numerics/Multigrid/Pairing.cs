using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>How often groups are paired, and the greatest μ of a pair.</summary>
internal readonly record struct PairingRule(int Passes, double Limit);

/// <summary>How many aggregates a block has, and how many nodes lie in them.</summary>
internal readonly record struct Paired(int Aggregates, int Members);

/// <summary>
/// Pairs each group of nodes with the neighbour of least μ = D_i·D_j/((D_i + D_j)·w_ij), where D sums the diagonal
/// over a group and w the weights between two. A regular grid has μ = 3. A limit on μ keeps two stiff bodies apart,
/// and makes aggregates follow anisotropy.
/// </summary>
internal static unsafe class Pairing
{
    /// <summary>A node with this share of its diagonal on the ground needs no coarse correction.</summary>
    private const double GroundedShare = 0.5;

    /// <summary>A later neighbour must be better by this factor, so that rounding breaks no tie.</summary>
    private const double Preference = 1.01;

    public static bool IsGrounded(double ground, double diagonal) => ground >= GroundedShare * diagonal;

    /// <summary>Writes the aggregate of each node of a block, counted from zero, or −1.</summary>
    public static Paired Run(Graph graph, int from, int to, PairingRule rule, int* groupOf)
    {
        using var scratch = Scratch.Open();
        var groups = new Groups(scratch, to - from);
        var members = Start(graph, from, to, groupOf, ref groups);
        for (var pass = 0; pass < rule.Passes; pass++)
            Pair(graph, from, to, rule.Limit, groupOf, ref groups);
        return new Paired(groups.Count, members);
    }

    [MethodImpl(Jit.Hot)]
    private static int Start(Graph graph, int from, int to, int* groupOf, ref Groups groups)
    {
        using var scratch = Scratch.Open();
        var neighbours = scratch.Integers(graph.GreatestDegree);
        var weights = scratch.Take(graph.GreatestDegree);
        for (var node = 0; node < to - from; node++)
        {
            var degree = graph.Edges(from + node, neighbours, weights, out var ground);
            var diagonal = Graph.Diagonal(degree, weights, ground);
            groupOf[node] = IsGrounded(ground, diagonal) ? -1 : groups.Count;
            if (groupOf[node] < 0)
                continue;
            groups.Next[node] = -1;
            groups.First[groups.Count] = node;
            groups.Inverse[groups.Count++] = 1 / diagonal;
        }
        return groups.Count;
    }

    // A merged group's number is never above its first part's, so the new groups overwrite the old ones in place.
    [MethodImpl(Jit.Hot)]
    private static void Pair(Graph graph, int from, int to, double limit, int* groupOf, ref Groups groups)
    {
        using var scratch = Scratch.Open();
        var neighbours = scratch.Integers(graph.GreatestDegree);
        var weights = scratch.Take(graph.GreatestDegree);
        var edges = new SparseSum(scratch, groups.Count);
        var merged = scratch.Integers(groups.Count);
        new Span<int>(merged, groups.Count).Fill(-1);
        var inverse = groups.Inverse;
        var count = 0;
        for (var group = 0; group < groups.Count; group++)
        {
            if (merged[group] >= 0)
                continue;
            edges.Count = 0;
            var last = -1;
            for (var node = groups.First[group]; node >= 0; node = groups.Next[node])
            {
                last = node;
                var degree = graph.Edges(from + node, neighbours, weights, out _);
                for (var edge = 0; edge < degree; edge++)
                {
                    var local = neighbours[edge] - from;
                    if ((uint)local < (uint)(to - from) && groupOf[local] >= 0 && groupOf[local] != group)
                        edges.Add(groupOf[local], weights[edge]);
                }
            }
            var own = inverse[group];
            var partner = -1;
            var best = 1 / limit;
            for (var edge = 0; edge < edges.Count; edge++)
            {
                var other = edges.Keys[edge];
                var strength = edges.Values[edge] * (own + inverse[other]);
                if (merged[other] < 0 && strength > best)
                {
                    partner = other;
                    best = Preference * strength;
                }
            }
            if (partner >= 0)
            {
                groups.Next[last] = groups.First[partner];
                groups.First[count] = groups.First[group];
                inverse[count] = 1 / (1 / own + 1 / inverse[partner]);
                merged[group] = merged[partner] = count++;
                continue;
            }

            // A group that is left over may join a finished one, if μ is half the limit.
            best = 2 / limit;
            for (var edge = 0; edge < edges.Count; edge++)
            {
                var other = merged[edges.Keys[edge]];
                if (other >= 0 && edges.Values[edge] * (own + inverse[other]) is var strength && strength > best)
                {
                    partner = other;
                    best = Preference * strength;
                }
            }
            merged[group] = partner >= 0 ? partner : count++;
            groups.Next[last] = partner >= 0 ? groups.First[partner] : -1;
            groups.First[merged[group]] = groups.First[group];
            inverse[merged[group]] = partner >= 0 ? 1 / (1 / own + 1 / inverse[partner]) : own;
        }
        for (var node = 0; node < to - from; node++)
            if (groupOf[node] >= 0)
                groupOf[node] = merged[groupOf[node]];
        groups.Count = count;
    }

    /// <summary>Each group's 1/D, and its nodes as a linked list.</summary>
    private struct Groups(Scratch scratch, int nodes)
    {
        public readonly int* First = scratch.Integers(nodes);
        public readonly int* Next = scratch.Integers(nodes);
        public readonly double* Inverse = scratch.Take(nodes);
        public int Count;
    }
}
