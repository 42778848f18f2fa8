using System.Collections.Immutable;

namespace Cem.Domain;

/// <summary>Why a solve ended.</summary>
public enum Termination
{
    /// <summary>The active set repeated, the contact conditions hold, and the tolerance, if any, was met.</summary>
    Converged,

    /// <summary>The active sets went round in a cycle.</summary>
    Cycled,

    /// <summary>The iteration reached <see cref="Method.MaxIterations"/>.</summary>
    IterationLimit,

    /// <summary>Refinement could get no closer, and the tolerance was not met.</summary>
    ToleranceMissed,

    /// <summary>A replaced active-set stage kept a set that violates the contact conditions.</summary>
    Stalled,
}

/// <summary>The numbers of fine cells on which u is not defined.</summary>
/// <param name="Cells">Those with κ = 0.</param>
/// <param name="LeftOut">The solid ones in parts that nothing holds.</param>
public readonly record struct VoidCells(long Cells, long LeftOut);

/// <summary>The range of u and the number of contact nodes, over the whole grid.</summary>
internal sealed record SlabTotals(double LeastU, double GreatestU, long ContactNodes);

/// <summary>The result of a solve. If it did not converge, this holds the last or best iterate.</summary>
public sealed record Solution
{
    internal Solution(Problem problem, Method method, ContactState contact, Kkt kkt, SolveTrace trace)
    {
        Problem = problem;
        Method = method;
        Contact = contact;
        Kkt = kkt;
        Trace = trace;
    }

    /// <summary>The problem that was solved. Where multigrid has spread it over ranks, its grid is this rank's slab.</summary>
    public Problem Problem { get; internal init; }

    /// <summary>The method with every choice filled in; solving with it repeats this result.</summary>
    public Method Method { get; }

    /// <summary>Why the solve ended.</summary>
    public Termination Outcome { get; internal init; }

    /// <summary>Whether <see cref="Outcome"/> is <see cref="Termination.Converged"/>.</summary>
    public bool Converged => Outcome == Termination.Converged;

    /// <summary>The nodal values, x fastest; NaN at nodes that touch no solid cell.</summary>
    public ImmutableArray<double> U { get; internal init; } = [];

    /// <summary>The contact nodes, in the order of their node numbers.</summary>
    public ImmutableArray<ContactNode> ContactNodes { get; internal init; } = [];

    /// <summary>The final state of each contact node.</summary>
    public ContactState Contact { get; internal init; }

    /// <summary>√(u·Au).</summary>
    public double EnergyNorm { get; internal init; }

    /// <summary>The sum of λ × area.</summary>
    public double ContactForce { get; internal init; }

    /// <summary>The flux out through each side, in the order of <see cref="Side"/>. They add up to the total source.</summary>
    public ImmutableArray<double> Fluxes { get; internal init; } = [];

    /// <summary>
    /// The κ of a homogeneous box that would carry the same flux, if two opposite sides hold different constants and
    /// nothing else drives u; otherwise null.
    /// </summary>
    public double? EffectiveKappa { get; internal init; }

    /// <summary>The cells that are no part of the solution.</summary>
    public VoidCells Voids { get; internal init; }

    /// <summary>How far the contact conditions are violated.</summary>
    public Kkt Kkt { get; }

    /// <summary>The estimated energy error relative to the fine-grid solution: an estimate from below, not a bound.</summary>
    public double? ErrorEstimate { get; internal init; }

    /// <summary>The active-set iterates, from k = 0.</summary>
    public ImmutableArray<Iterate> Iterations { get; internal init; } = [];

    /// <summary>The steps that refined the last iterate towards <see cref="Method.Tolerance"/>.</summary>
    public ImmutableArray<RefinementStep> Refinement { get; internal init; } = [];

    /// <summary>The multiscale space of the last iterate; null for the fine solver.</summary>
    public SpaceSummary? Multiscale { get; internal init; }

    /// <summary>The fine solution and the errors against it; null without <see cref="Method.Compare"/>.</summary>
    public Comparison? Comparison { get; internal init; }

    /// <summary>What the user should know before relying on the result, and what to change.</summary>
    public ImmutableArray<string> Warnings { get; internal init; } = [];

    /// <summary>What may interest the user but needs no action, such as a faster solver.</summary>
    public ImmutableArray<string> Notes { get; internal init; } = [];

    /// <summary>The number of multigrid cycles in all; null for the other solvers.</summary>
    public int? Cycles { get; internal init; }

    /// <summary>The history and the frames of a problem in time, whose last step the other figures describe; else null.</summary>
    public TimeSummary? Time { get; internal init; }

    /// <summary>The number of ranks that shared the solve.</summary>
    public int Ranks { get; internal init; } = 1;

    /// <summary>What the slabs of all the ranks come to, if this solution holds only one.</summary>
    internal SlabTotals? Totals { get; init; }

    /// <summary>What ran, and for how long.</summary>
    public SolveTrace Trace { get; }
}
