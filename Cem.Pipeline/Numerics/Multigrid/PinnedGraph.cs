using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>
/// A coarse level as the next one sees it: without the nodes that contact has pinned to the ground. A stiff grain that
/// is one node has a weak diagonal, so it may share an aggregate with another grain. Once it touched the obstacle it
/// would hold that aggregate still, and no level could move the other grain: the steps would shrink and hide its error.
/// </summary>
internal sealed unsafe class PinnedGraph(Graph whole, Halo halo) : Graph
{
    private readonly bool[] isPinned = new bool[whole.Count];

    public override int Count => whole.Count;

    public override int GreatestDegree => whole.GreatestDegree;

    public List<int> Pinned { get; } = [];

    /// <summary>Judges these nodes again after their weights changed, and adds the neighbours that this affects.</summary>
    [MethodImpl(Jit.Hot)]
    public void Renew(List<int> changed)
    {
        using var scratch = Scratch.Open();
        var neighbours = scratch.Integers(GreatestDegree);
        var weights = scratch.Take(GreatestDegree);
        for (var i = changed.Count - 1; i >= 0; i--)
        {
            var node = changed[i];
            var degree = whole.Edges(node, neighbours, weights, out var ground);
            if (isPinned[node] == Pairing.IsGrounded(ground, Diagonal(degree, weights, ground)))
                continue;
            isPinned[node] = !isPinned[node];
            if (isPinned[node])
                Pinned.Add(node);
            changed.AddRange(new Span<int>(neighbours, degree));
        }
        Pinned.RemoveAll(node => !isPinned[node]);

        // A ghost does not know its neighbours here, so all that could be one count as changed.
        fixed (bool* flags = isPinned)
            if (halo.ExchangeFlags(flags).Count > 0)
                changed.AddRange([.. halo.Lower.Sent, .. halo.Upper.Sent]);
    }

    [MethodImpl(Jit.Hot)]
    public override int Edges(int node, int* neighbours, double* weights, out double ground)
    {
        ground = 0;
        if (isPinned[node])
            return 0;
        var degree = whole.Edges(node, neighbours, weights, out ground);
        var count = 0;
        for (var edge = 0; edge < degree; edge++)
            if (isPinned[neighbours[edge]])
                ground += weights[edge];
            else
            {
                neighbours[count] = neighbours[edge];
                weights[count++] = weights[edge];
            }
        return count;
    }
}
