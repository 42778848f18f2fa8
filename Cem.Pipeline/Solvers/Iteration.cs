using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>Where the active-set iteration stands before a solve.</summary>
/// <param name="Index">k.</param>
/// <param name="Scheme">What solves the linear problem.</param>
/// <param name="Active">The set to solve with.</param>
/// <param name="Guard">Keeps the sets from cycling.</param>
/// <param name="Scale">The size of u as last measured; null before the first solve.</param>
internal sealed record Iteration(int Index, Scheme Scheme, ImmutableArray<bool> Active, PivotGuard Guard, double? Scale)
{
    /// <summary>A rebuilt space that keeps activating nodes is wandering, and may take very long to close its cycle.</summary>
    private const int MostActivations = 20;

    public static Iteration First(Scheme scheme) =>
        new(0, scheme, scheme.Job.FirstActiveSet, new PivotGuard(scheme.Problem.Ranks), null);

    /// <summary>The time from which this step counts. The first one counts the offline stages too.</summary>
    public Fin<double> Begin() => Index == 0 ? 0 : Scheme.Job.Session.Seconds;

    public Iterate Record(LinearSolution solution, double started) =>
        new(Index, solution.Contact, solution.PatchesSolved, Scheme.Job.Session.Seconds - started);

    /// <summary>Goes on to the proposed set, or to a single pivot towards it, or to a scheme that cannot cycle.</summary>
    public Iteration Advance(LinearSolution solution, Proposal proposal)
    {
        var (guard, next) = Guard.Advance(Active, proposal.Active);
        var isLost = guard.IsPivoting || guard.Activations > MostActivations || Scheme.Problem.LetsGo(proposal.Active);
        return (isLost || proposal.Repeats) && solution.Scheme.Fallback is { } convex
            ? new Iteration(Index + 1, convex, Active, new PivotGuard(Guard.Ranks), proposal.Scale)
            : new Iteration(Index + 1, solution.Scheme, Anchored(next, solution.Contact), guard, proposal.Scale);
    }

    /// <summary>
    /// Keeps a node on each part that only contact holds. A space that lacks the constants can hold a part by itself, and
    /// shows that by releasing its last node.
    /// </summary>
    private ImmutableArray<bool> Anchored(ImmutableArray<bool> next, ContactState state)
    {
        var anchored = Scheme.Problem.Anchored(next, state);
        return Guard.Ranks.All(anchored.SameAs(Active)) ? next : anchored;
    }
}
