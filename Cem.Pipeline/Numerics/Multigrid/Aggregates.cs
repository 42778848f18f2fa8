using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>The groups of a level's nodes that are the nodes of the next.</summary>
internal sealed unsafe class Aggregates
{
    private readonly Padded<int> parents;
    private readonly Padded<int> starts;
    private readonly Padded<int> members;

    /// <summary>Forms aggregates inside each block of nodes; see <see cref="Pairing"/>.</summary>
    public Aggregates(Graph graph, int[] blocks, PairingRule rule, Executor executor)
    {
        parents = new Padded<int>(graph.Count);
        members = new Padded<int>(graph.Count);
        var outcomes = new Paired[blocks.Length - 1];
        executor.For(outcomes.Length, block =>
            outcomes[block] = Pairing.Run(graph, blocks[block], blocks[block + 1], rule, parents.Start + blocks[block])
        );
        Blocks = new int[blocks.Length];
        var firstMembers = new int[blocks.Length];
        for (var block = 0; block < outcomes.Length; block++)
        {
            Blocks[block + 1] = Blocks[block] + outcomes[block].Aggregates;
            firstMembers[block + 1] = firstMembers[block] + outcomes[block].Members;
        }
        Members = firstMembers[^1];
        starts = new Padded<int>(Count + 1);
        starts.Start[Count] = Members;
        executor.For(outcomes.Length, block =>
            ListMembers(blocks[block], blocks[block + 1], Blocks[block], Blocks[block + 1], firstMembers[block])
        );
    }

    /// <summary>The first aggregate of each block, and last their number.</summary>
    public int[] Blocks { get; }

    public int Count => Blocks[^1];

    /// <summary>How many nodes lie in an aggregate.</summary>
    public int Members { get; }

    public long Bytes => parents.Bytes + starts.Bytes + members.Bytes;

    /// <summary>A node's aggregate, or −1 if smoothing alone takes care of it.</summary>
    public int Parent(int node) => parents.Start[node];

    public ReadOnlySpan<int> MembersOf(int aggregate) =>
        new(members.Start + starts.Start[aggregate], starts.Start[aggregate + 1] - starts.Start[aggregate]);

    /// <summary>Sums a fine vector over each aggregate of a tile.</summary>
    [MethodImpl(Jit.Hot)]
    public void Restrict<T>(T* fine, int from, int count, T* coarse)
        where T : unmanaged, INumberBase<T>
    {
        var ends = starts.Start + 1;
        var nodes = members.Start;
        var next = starts.Start[from];
        for (int aggregate = from, last = Math.Min(Count, from + count); aggregate < last; aggregate++)
        {
            var sum = T.Zero;
            for (var end = ends[aggregate]; next < end; next++)
                sum += fine[nodes[next]];
            coarse[aggregate] = sum;
        }
    }

    /// <summary>Adds to each node of a tile its aggregate's value, scaled. The margin gives index −1 a zero.</summary>
    [MethodImpl(Jit.Hot)]
    public void Prolong<T>(T* coarse, double scale, int from, int count, T* fine)
        where T : unmanaged, INumberBase<T>
    {
        var factor = Tile<T>.From(scale);
        var parent = parents.Start;
        for (nint node = from, last = Math.Min(parents.Length, from + count); node < last; node++)
            fine[node] += factor * coarse[parent[node]];
    }

    /// <summary>Sums the edges of an aggregate's members by the aggregate that they lead to, and returns its ground.</summary>
    [MethodImpl(Jit.Hot)]
    public double SumEdges(Graph graph, int aggregate, int* neighbours, double* weights, ref SparseSum edges)
    {
        var ground = 0.0;
        var parent = parents.Start;
        var sums = edges;
        sums.Count = 0;
        foreach (var member in MembersOf(aggregate))
        {
            var degree = graph.Edges(member, neighbours, weights, out var own);
            ground += own;
            for (var edge = 0; edge < degree; edge++)
            {
                var other = parent[neighbours[edge]];
                if (other < 0)
                    ground += weights[edge];
                else if (other != aggregate)
                    sums.Add(other, weights[edge]);
            }
        }
        edges.Count = sums.Count;
        return ground;
    }

    /// <summary>Turns a block's own numbers of aggregates into the level's, and sorts its nodes by them.</summary>
    [MethodImpl(Jit.Hot)]
    private void ListMembers(int from, int to, int firstAggregate, int endAggregate, int firstMember)
    {
        var parent = parents.Start;
        var start = starts.Start;
        for (var node = from; node < to; node++)
            if (parent[node] >= 0)
                start[parent[node] += firstAggregate]++;
        for (var aggregate = firstAggregate; aggregate < endAggregate; aggregate++)
            start[aggregate] = firstMember += start[aggregate];
        for (var node = to - 1; node >= from; node--)
            if (parent[node] >= 0)
                members.Start[--start[parent[node]]] = node;
    }
}
