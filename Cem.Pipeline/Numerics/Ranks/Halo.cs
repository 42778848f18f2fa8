using System.Runtime.CompilerServices;
using Cem.Domain;

namespace Cem.Pipeline.Numerics;

/// <summary>The entries that pass between a rank and one of its two neighbours, in an order that both know.</summary>
/// <param name="Sent">This rank's entries that the neighbour keeps copies of.</param>
/// <param name="Ghosts">This rank's copies of the neighbour's entries.</param>
internal sealed record Border(int[] Sent, int[] Ghosts)
{
    public static Border None { get; } = new([], []);
}

/// <summary>
/// A rank's part of a vector that is spread over a row of ranks: it owns the entries from <paramref name="From"/> up to
/// <paramref name="To"/>, and the others are ghosts, copies of its neighbours'.
/// </summary>
internal sealed unsafe record Halo(Ranks Ranks, int From, int To, Border Lower, Border Upper)
{
    public static Halo Alone(int length) => new(Ranks.Alone, 0, length, Border.None, Border.None);

    /// <summary>The halo of a grid's nodes. A slab's first and last layers are ghosts where another slab follows.</summary>
    public static Halo Of(Grid grid, Ranks ranks)
    {
        if (grid.Slab is not { } slab)
            return Alone(grid.NodeCount);
        var count = grid.NodeCount;
        var layer = count / (grid.Cells[^1] + 1);
        int[] Layer(int first) => [.. Enumerable.Range(first, layer)];
        var from = slab.HasLower ? layer : 0;
        var to = slab.HasUpper ? count - layer : count;
        return new Halo(
            ranks,
            from,
            to,
            slab.HasLower ? new(Layer(from), Layer(0)) : Border.None,
            slab.HasUpper ? new(Layer(to - layer), Layer(to)) : Border.None
        );
    }

    public bool IsShared => Ranks.Count > 1;

    public bool Owns(int entry) => entry >= From && entry < To;

    public Span<T> Owned<T>(T[] values) => values.AsSpan(From, To - From);

    /// <summary>The dot product of the whole vectors.</summary>
    public double Dot(double[] x, double[] y) => Ranks.Sum(Vectors.Dot(Owned(x), Owned(y)));

    public void ClearGhosts(double[] values)
    {
        values.AsSpan(0, From).Clear();
        values.AsSpan(To).Clear();
    }

    /// <summary>Zeroes the ghosts in a run of <paramref name="count"/> entries that begins at <paramref name="first"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public void ClearGhosts<T>(int first, int count, T* run)
        where T : unmanaged
    {
        if (!IsShared)
            return;
        var entries = new Span<T>(run, count);
        entries[..Math.Clamp(From - first, 0, count)].Clear();
        entries[Math.Clamp(To - first, 0, count)..].Clear();
    }

    /// <summary>Brings the ghosts up to date.</summary>
    public void Exchange<T>(T[] values)
        where T : unmanaged
    {
        fixed (T* start = values)
            Exchange(start);
    }

    /// <summary>Brings the ghosts up to date.</summary>
    [MethodImpl(Jit.Inline)]
    public void Exchange<T>(T* values)
        where T : unmanaged
    {
        if (!IsShared)
            return;
        Pass(values, step: 1, Upper.Sent, Lower.Ghosts);
        Pass(values, step: -1, Lower.Sent, Upper.Ghosts);
    }

    /// <summary>Brings the ghosts of some flags up to date, and returns those that changed.</summary>
    public List<int> ExchangeFlags(bool* flags)
    {
        int[] ghosts = [.. Lower.Ghosts, .. Upper.Ghosts];
        var before = Array.ConvertAll(ghosts, ghost => flags[ghost]);
        Exchange(flags);
        return [.. ghosts.Where((ghost, i) => flags[ghost] != before[i])];
    }

    [MethodImpl(Jit.Hot)]
    private void Pass<T>(T* values, int step, int[] sent, int[] ghosts)
        where T : unmanaged
    {
        using var scratch = Scratch.Open();
        var outgoing = (T*)scratch.Take(sent.Length + 1);
        var incoming = (T*)scratch.Take(ghosts.Length + 1);
        for (var i = 0; i < sent.Length; i++)
            outgoing[i] = values[sent[i]];
        Ranks.Shift(step, new(outgoing, sent.Length * sizeof(T)), new(incoming, ghosts.Length * sizeof(T)));
        for (var i = 0; i < ghosts.Length; i++)
            values[ghosts[i]] = incoming[i];
    }
}
