using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// Makes the iteration end for any positive definite matrix (Júdice and Pires; Murty). Whole-set updates run until a
/// set comes back. Then only the violated node of least index changes, until fewer are violated than ever before.
/// </summary>
/// <param name="Ranks">Those that each hold a part of every set.</param>
internal sealed record PivotGuard(Ranks Ranks)
{
    public PivotGuard()
        : this(Ranks.Alone) { }

    private const double SlackGrowth = 100;

    /// <summary>The sets that whole-set updates have left.</summary>
    private ImmutableStack<bool[]> Blocks { get; init; } = [];

    /// <summary>The sets that the current run of single pivots has left.</summary>
    private ImmutableStack<bool[]> Pivots { get; init; } = [];

    private int FewestViolated { get; init; } = int.MaxValue;

    /// <summary>Whether a set came back, so that single pivots have taken over.</summary>
    public bool IsPivoting { get; private init; }

    /// <summary>How many updates have activated a node. A healthy iteration does so only a few times.</summary>
    public int Activations { get; private init; }

    /// <summary>Widens the rounding thresholds. Single pivots cannot cycle in exact arithmetic, so if they do, it grows.</summary>
    public double Slack { get; private init; } = 1;

    /// <summary>The set to solve with next, given a proposal that differs from the current set.</summary>
    public (PivotGuard Guard, ImmutableArray<bool> Next) Advance(
        ImmutableArray<bool> current,
        ImmutableArray<bool> proposed
    )
    {
        var own = Compare(current.Raw(), proposed.Raw());
        var violated = (int)Ranks.Sum(own.Count);
        var activates = Ranks.Any(own.Activates);
        var guard = this with
        {
            FewestViolated = Math.Min(FewestViolated, violated),
            Activations = Activations + (activates ? 1 : 0),
        };
        if (!IsPivoting || violated < FewestViolated)
        {
            var returns = Contains(Blocks, proposed);
            guard = guard with { Blocks = Blocks.Push(current.Raw()), Pivots = [], IsPivoting = returns };
            if (!returns)
                return (guard, proposed);
        }
        var hasFirst = Ranks.Least(own.Count > 0 ? Ranks.Index : Ranks.Count) == Ranks.Index;
        var pivoted = hasFirst ? current.SetItem(own.First, proposed[own.First]) : current;
        if (Contains(guard.Pivots, pivoted))
            return (guard with { Slack = SlackGrowth * Slack, Pivots = [] }, pivoted);
        return (guard with { Pivots = guard.Pivots.Push(current.Raw()) }, pivoted);
    }

    private bool Contains(ImmutableStack<bool[]> sets, ImmutableArray<bool> set)
    {
        var differs = new List<bool>();
        for (; !sets.IsEmpty; sets = sets.Pop())
            differs.Add(!Sequences.SameBits<bool>(sets.Peek(), set.AsSpan()));
        return Ranks.Any([.. differs]).Contains(false);
    }

    [MethodImpl(Numerics.Jit.Hot)]
    private static Changes Compare(bool[] current, bool[] proposed)
    {
        var count = 0;
        var first = 0;
        var activates = false;
        for (var i = current.Length - 1; i >= 0; i--)
        {
            if (current[i] == proposed[i])
                continue;
            count++;
            first = i;
            activates |= proposed[i];
        }
        return new Changes(count, first, activates);
    }

    private sealed record Changes(int Count, int First, bool Activates);
}
