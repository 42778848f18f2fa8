using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>The groups of a level's nodes that are the nodes of the next. Each lies on one rank.</summary>
internal sealed unsafe class Aggregates
{
    /// <summary>A level of no more nodes costs less to repeat on every rank than its messages would.</summary>
    private const int MostGathered = 20_000;

    /// <summary>A level that keeps more than this share of its nodes is held back by the cuts between the ranks.</summary>
    private const double PoorShrinking = 0.5;

    private readonly Padded<int> parents;
    private readonly Padded<int> starts;
    private readonly Padded<int> members;

    /// <summary>Forms aggregates inside each block of nodes; see <see cref="Pairing"/>.</summary>
    public Aggregates(Graph graph, int[] blocks, PairingRule rule, Executor executor, Halo fine)
    {
        Ranks = fine.Ranks;
        parents = new Padded<int>(graph.Count);
        members = new Padded<int>(graph.Count);
        var outcomes = new Paired[blocks.Length - 1];
        executor.For(outcomes.Length, block =>
            outcomes[block] = Pairing.Run(graph, blocks[block], blocks[block + 1], rule, parents.Start + blocks[block])
        );
        var offsets = Ranks.Offsets(outcomes.Sum(outcome => outcome.Aggregates));
        Total = offsets[^1];
        var shrinksPoorly = Total > PoorShrinking * Ranks.Sum(outcomes.Sum(outcome => outcome.Members));
        Gathering =
            fine.IsShared && (Total <= MostGathered || shrinksPoorly)
                ? Array.ConvertAll(offsets, offset => checked((int)offset))
                : null;
        Blocks = new int[blocks.Length];
        Blocks[0] = Gathering?[Ranks.Index] ?? 0;
        var firstMembers = new int[blocks.Length];
        for (var block = 0; block < outcomes.Length; block++)
        {
            Blocks[block + 1] = Blocks[block] + outcomes[block].Aggregates;
            firstMembers[block + 1] = firstMembers[block] + outcomes[block].Members;
        }
        Members = firstMembers[^1];
        var mostGhosts = fine.Lower.Ghosts.Length + fine.Upper.Ghosts.Length;
        starts = new Padded<int>((Gathering?[^1] ?? Blocks[^1] + mostGhosts + 1) + 1);
        starts.Span[Blocks[^1]..].Fill(Members);
        executor.For(outcomes.Length, block =>
            ListMembers(blocks[block], blocks[block + 1], Blocks[block], Blocks[block + 1], firstMembers[block])
        );
        fine.Exchange(parents.Start);
        Count = Gathering?[^1] ?? Blocks[^1];
        Halo = Halo.Alone(Count);
        if (!fine.IsShared || Gathering is not null)
            return;
        var lower = Coarsened(fine.Lower, firstGhost: Count);
        var upper = Coarsened(fine.Upper, firstGhost: Count + lower.Ghosts.Length);
        Halo = new Halo(Ranks, 0, Count, lower, upper);

        // One spare keeps the level from being empty on a rank whose slab is all void.
        Count += lower.Ghosts.Length + upper.Ghosts.Length + 1;
    }

    /// <summary>The ranks over which the finer level is spread.</summary>
    public Ranks Ranks { get; }

    /// <summary>If every rank holds all of the coarser level but not of the finer: each rank's first aggregate, and their number.</summary>
    public int[]? Gathering { get; }

    /// <summary>That of the coarser level.</summary>
    public Halo Halo { get; }

    /// <summary>The number of aggregates on all the ranks.</summary>
    public long Total { get; }

    /// <summary>The first aggregate of each block, and last the end of this rank's.</summary>
    public int[] Blocks { get; }

    /// <summary>The number of aggregates that this rank holds, ghosts included.</summary>
    public int Count { get; }

    /// <summary>How many nodes lie in an aggregate.</summary>
    public int Members { get; }

    public long Bytes => parents.Bytes + starts.Bytes + members.Bytes;

    /// <summary>A node's aggregate, or −1 if smoothing alone takes care of it.</summary>
    public int Parent(int node) => parents.Start[node];

    /// <summary>Whether an aggregate's members lie on this rank.</summary>
    public bool Owns(int aggregate) => aggregate >= Blocks[0] && aggregate < Blocks[^1];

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

    /// <summary>Fills in the other ranks' entries of a vector on a gathered level.</summary>
    public void Gather<T>(T* coarse)
        where T : unmanaged
    {
        var lengths = new int[Ranks.Count];
        for (var rank = 0; rank < lengths.Length; rank++)
            lengths[rank] = sizeof(T) * (Gathering![rank + 1] - Gathering[rank]);
        using var scratch = Scratch.Open();
        var own = new Span<byte>(scratch.Take(Blocks[^1] - Blocks[0] + 1), lengths[Ranks.Index]);
        new Span<byte>(coarse + Blocks[0], own.Length).CopyTo(own);
        Ranks.Gather(own, lengths, new(coarse, sizeof(T) * Count));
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

    /// <summary>Gives the neighbour's aggregates numbers here. Both ranks list them in the order in which they first come.</summary>
    private Border Coarsened(Border fine, int firstGhost)
    {
        var numbers = new Dictionary<int, int>();
        foreach (var ghost in fine.Ghosts.Where(ghost => Parent(ghost) >= 0))
        {
            numbers.TryAdd(Parent(ghost), firstGhost + numbers.Count);
            parents.Start[ghost] = numbers[Parent(ghost)];
        }
        return new Border(
            [.. fine.Sent.Select(Parent).Where(parent => parent >= 0).Distinct()],
            [.. Enumerable.Range(firstGhost, numbers.Count)]
        );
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
