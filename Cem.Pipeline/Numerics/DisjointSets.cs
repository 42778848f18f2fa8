using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>Union-find. The least member of a set stands for it.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] parents = [.. Enumerable.Range(0, count)];

    [MethodImpl(Jit.Hot)]
    public int Find(int member)
    {
        while (parents[member] != member)
            member = parents[member] = parents[parents[member]];
        return member;
    }

    [MethodImpl(Jit.Hot)]
    public void Join(int first, int second)
    {
        var a = Find(first);
        var b = Find(second);
        parents[Math.Max(a, b)] = Math.Min(a, b);
    }
}
